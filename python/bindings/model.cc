// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {
namespace {

using list = std::vector<double>;

//! A number for all channels, or a list with one for each.
using per_channel_arg = std::variant<list, double>;

list as_list(const per_channel_arg& value)
{
    const auto* single = std::get_if<double>(&value);
    return single != nullptr ? list{ *single } : std::get<list>(value);
}

void bind_channel_model(py::module_& module)
{
    using namespace pybind11::literals;
    py::class_<channel_model>(
        module,
        "channel_model",
        "The hidden states of N channels, and the chance r[x] of meeting in state x.\n\n"
        "A per-channel argument is one value for all channels, or a list of one for "
        "each.")
        .def_static(
            "fast",
            [](std::int64_t channels, const per_channel_arg& rho, const list& r) {
                return channel_model::fast(channels, as_list(rho), r);
            },
            "channels"_a,
            "rho"_a,
            "r"_a,
            "Two states, drawn afresh in every slot. State 1 has probability rho.")
        .def_static(
            "slow",
            [](std::int64_t channels, const per_channel_arg& rho, const list& r) {
                return channel_model::slow(channels, as_list(rho), r);
            },
            "channels"_a,
            "rho"_a,
            "r"_a,
            "Two states, fixed for a trial. State 1 has probability rho.")
        .def_static(
            "markov",
            [](std::int64_t channels,
               const per_channel_arg& rho,
               const per_channel_arg& omega,
               const list& r) {
                return channel_model::markov(channels, as_list(rho), as_list(omega), r);
            },
            "channels"_a,
            "rho"_a,
            "omega"_a,
            "r"_a,
            "Two states, with correlation omega from one slot to the next.")
        .def("to_json", &channel_model::to_json, "The model as a log records it.")
        .def_static("from_json", &channel_model::from_json, "text"_a)
        .def_property_readonly("channels", &channel_model::channels)
        .def_property_readonly(
            "kind", [](const channel_model& model) { return name_of(model.kind()); })
        .def_property_readonly("r", &channel_model::r)
        .def_property_readonly("mean_r", &channel_model::mean_r, "E[r] of each channel.")
        .def("__repr__", [](const channel_model& model) {
            return py::str("<channel_model: {}, {} channels, r={}>")
                .format(name_of(model.kind()), model.channels(), model.r());
        });
}

void bind_policy(py::module_& module)
{
    using namespace pybind11::literals;
    py::class_<policy>(
        module, "policy", "In every slot, hop to channel i with probability p[i].")
        .def(py::init<list, std::string>(),
             "p"_a,
             "name"_a = "explicit",
             "A sum within 0.02 of 1, as in a printed table, is normalised.")
        .def_static("single", &policy::single, "model"_a, "Always the best channel.")
        .def_static(
            "uniform", &policy::uniform, "channels"_a, "Every channel equally often.")
        .def_property_readonly("p", &policy::p)
        .def_property_readonly("name", &policy::name)
        .def_property_readonly("channels", &policy::channels)
        .def("__repr__", [](const policy& hopping) {
            return py::str("policy({}, {!r})").format(hopping.p(), hopping.name());
        });
}

} // namespace

void bind_model(py::module_& module)
{
    bind_channel_model(module);
    bind_policy(module);
}

} // namespace gr::rendezvous
