// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/rendezvous/ttr_distribution.h>

namespace gr::rendezvous {
namespace {

using namespace pybind11::literals;

void bind_distribution(py::module_& module)
{
    py::class_<ttr_distribution>(
        module, "ttr_distribution", "The analytic distribution of TTR, in slots from 1.")
        .def(py::init([](const channel_model& model,
                         const policy& hopping,
                         double slot_efficiency,
                         const std::optional<policy>& peer_policy) {
                 const py::gil_scoped_release released;
                 return ttr_distribution(model, hopping, slot_efficiency, peer_policy);
             }),
             "model"_a,
             "policy"_a,
             "slot_efficiency"_a = 1.0,
             "peer_policy"_a = py::none())
        .def("mean", &ttr_distribution::mean, without_gil(), "The ETTR; may be inf.")
        .def("variance", &ttr_distribution::variance, without_gil())
        .def("survival",
             &ttr_distribution::survival,
             "slots"_a,
             without_gil(),
             "P(TTR > slots).")
        .def("quantile",
             &ttr_distribution::quantile,
             "q"_a,
             without_gil(),
             "The fewest slots within which the nodes meet with probability q.")
        .def("never_meet", &ttr_distribution::never_meet, "P(the nodes never meet).");
}

void bind_summary(py::module_& module)
{
    module.attr("verdict_level") = verdict_level;
    py::class_<summary>(
        module, "summary", "Measured trials held against their prediction.")
        .def_readonly("trials", &summary::trials)
        .def_readonly("censored", &summary::censored)
        .def_readonly("max_slots", &summary::max_slots)
        .def_readonly("mean_ttr", &summary::mean_ttr)
        .def_readonly("ci95", &summary::ci95)
        .def_readonly("ettr", &summary::ettr)
        .def_readonly("restricted_ettr", &summary::restricted_ettr)
        .def_readonly("slot_efficiency", &summary::slot_efficiency)
        .def_readonly("linked", &summary::linked)
        .def_readonly("mean_link_time", &summary::mean_link_time)
        .def_property_readonly("verdict",
                               [](const summary& s) { return name_of(s.verdict); })
        .def_readonly("p_value", &summary::p_value)
        .def_readonly("reason", &summary::reason)
        .def_property_readonly("settings",
                               [](const summary& s) {
                                   return py::module_::import("json").attr("loads")(
                                       s.settings.empty() ? "{}" : s.settings);
                               })
        .def_readonly("cut_last_line", &summary::cut_last_line);
    module.def(
        "summarize_log",
        [](const std::filesystem::path& path, const std::optional<channel_model>& model) {
            return summarize_log(path, model);
        },
        "path"_a,
        "model"_a = py::none(),
        without_gil(),
        "One summary per segment of a log, held against its own model or the one given.");
}

} // namespace

void bind_analysis(py::module_& module)
{
    bind_distribution(module);
    bind_summary(module);
}

} // namespace gr::rendezvous
