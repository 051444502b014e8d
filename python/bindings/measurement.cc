// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "experiment/log_curves.h"

#include <gnuradio/rendezvous/simulation.h>

namespace gr::rendezvous {
namespace {

using namespace pybind11::literals;

void bind_summary(py::module_& module)
{
    module.attr("verdict_level") = verdict_level;
    py::class_<summary>(
        module, "summary", "Measured trials held against their prediction.")
        .def_readonly("trials", &summary::trials)
        .def_readonly("censored", &summary::censored)
        .def_readonly("faulty", &summary::faulty)
        .def_property_readonly("faults",
                               [](const summary& s) {
                                   py::dict counts;
                                   for (const auto& [kind, count] : s.faults) {
                                       counts[name_of(kind)] = count;
                                   }
                                   return counts;
                               })
        .def_property_readonly("probes",
                               [](const summary& s) {
                                   py::list counts;
                                   for (const probe_count& count : s.probes) {
                                       counts.append(py::dict("sent"_a = count.sent,
                                                              "heard"_a = count.heard));
                                   }
                                   return counts;
                               })
        .def_readonly("max_slots", &summary::max_slots)
        .def_readonly("mean_ttr", &summary::mean_ttr)
        .def_readonly("met_ci95", &summary::met_ci95)
        .def_readonly("ci95", &summary::ci95)
        .def_property_readonly("prediction",
                               [](const summary& s) { return name_of(s.prediction); })
        .def_readonly("ettr_standard_error", &summary::ettr_standard_error)
        .def_readonly("ettr", &summary::ettr)
        .def_readonly("restricted_ettr", &summary::restricted_ettr)
        .def_readonly("slot_efficiency", &summary::slot_efficiency)
        .def_readonly("slot_seconds", &summary::slot_seconds)
        .def_readonly("air_seconds", &summary::air_seconds)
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
        [](const std::filesystem::path& path,
           const std::optional<channel_model>& model,
           const std::filesystem::path& peer_path) {
            return summarize_log(path, model, peer_path);
        },
        "path"_a,
        "model"_a = py::none(),
        "peer_path"_a = "",
        without_gil(),
        "One summary per segment of a log, held against its own model or the one given.");
}

void bind_simulation(py::module_& module)
{
    py::class_<simulation>(module,
                           "simulation",
                           "An experiment at the level of slots, with loopback's "
                           "arguments, log and verdict.")
        .def(py::init([](const channel_model& model,
                         const policy& hopping,
                         const node_settings& settings,
                         std::optional<emulator_settings> emulator,
                         const std::optional<policy>& peer_policy,
                         const std::filesystem::path& log,
                         bool overwrite) {
                 if (!emulator) {
                     emulator.emplace().seed = settings.seed;
                 }
                 return std::make_unique<simulation>(
                     model, hopping, settings, *emulator, peer_policy, log, overwrite);
             }),
             "model"_a,
             "policy"_a,
             "settings"_a,
             "emulator"_a = py::none(),
             py::kw_only(),
             "peer_policy"_a = py::none(),
             "log"_a = "",
             "overwrite"_a = false)
        .def("run",
             &simulation::run,
             "threads"_a = 0,
             without_gil(),
             "Runs the trials; 0 threads uses every core.")
        .def("stop", &simulation::stop, without_gil())
        .def("path", [](const simulation& self) { return file_name(self.path()); })
        .def("trials", &simulation::trials, "Trials written so far.")
        .def("summary", &simulation::summary, without_gil());
}

} // namespace

void bind_measurement(py::module_& module)
{
    bind_summary(module);
    bind_simulation(module);
    module.def("_trials_as_csv", &trials_as_csv, without_gil());
    module.def("_read_curves", [](const std::string& path, const std::string& peer_path) {
        py::list all;
        for (const segment_curves& c : read_curves(path, peer_path)) {
            all.append(py::dict("slots"_a = c.slots,
                                "measured"_a = c.measured,
                                "predicted"_a = c.predicted,
                                "low"_a = c.low,
                                "high"_a = c.high,
                                "trials"_a = c.trials,
                                "running_mean"_a = c.running_mean,
                                "meetings"_a = c.meetings,
                                "expected_share"_a = c.expected_share));
        }
        return all;
    });
}

} // namespace gr::rendezvous
