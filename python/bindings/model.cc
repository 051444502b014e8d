// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/rendezvous/channel_model.h>

namespace gr::rendezvous {
namespace {

using namespace pybind11::literals;
using list = std::vector<double>;

//! One value for all channels, or a list with one for each.
template <class T>
using channel_arg = std::variant<std::vector<T>, T>;

template <class T>
std::vector<T> one_or_each(const channel_arg<T>& value)
{
    const auto* single = std::get_if<T>(&value);
    return single != nullptr ? std::vector<T>{ *single }
                             : std::get<std::vector<T>>(value);
}

dynamics as_kind(const std::string& name) { return from_name<dynamics>("model", name); }

void bind_general_models(py::class_<channel_model>& bound)
{
    bound
        .def_static(
            "markov_p11_p00",
            [](std::int64_t channels,
               const channel_arg<double>& p11,
               const channel_arg<double>& p00,
               const list& r) {
                return channel_model::markov_p11_p00(
                    channels, one_or_each(p11), one_or_each(p00), r);
            },
            "channels"_a,
            "p11"_a,
            "p00"_a,
            "r"_a,
            "Two states. `p11` is the chance of staying in the good state from one slot "
            "to the next, and `p00` is the chance of staying in the bad state.")
        .def_static(
            "markov_chains",
            [](std::int64_t channels,
               const channel_arg<matrix>& transitions,
               const list& r) {
                return channel_model::markov_chains(
                    channels, one_or_each(transitions), r);
            },
            "channels"_a,
            "transitions"_a,
            "r"_a,
            "Any number of states. A transition matrix is [from][to].")
        .def_static(
            "independent",
            [](const std::string& kind,
               std::int64_t channels,
               const channel_arg<list>& state_probs,
               const list& r) {
                return channel_model::independent(
                    as_kind(kind), channels, one_or_each(state_probs), r);
            },
            "kind"_a,
            "channels"_a,
            "state_probs"_a,
            "r"_a,
            "Any number of states, 'fast' or 'slow', with independent channels.")
        .def_static(
            "joint",
            [](const std::string& kind,
               const state_table& states,
               const list& probs,
               const list& r) {
                return channel_model::joint(as_kind(kind), states, probs, r);
            },
            "kind"_a,
            "states"_a,
            "probs"_a,
            "r"_a,
            without_gil(),
            "Correlated channels: the joint state is states[k] with probability "
            "probs[k].")
        .def_static("mixture",
                    &channel_model::mixture,
                    "models"_a,
                    "weights"_a,
                    "Correlated channels: the states come from models[k] with "
                    "probability weights[k].")
        .def_static("trace",
                    &channel_model::trace,
                    "states"_a,
                    "r"_a,
                    without_gil(),
                    "Replays states, slots by channels, from a random row on, in a loop.")
        .def_static("fit_markov",
                    &channel_model::fit_markov,
                    "states"_a,
                    "r"_a,
                    without_gil(),
                    "Independent Markov chains fitted to a trace.");
}

void bind_derived_models(py::class_<channel_model>& bound)
{
    bound
        .def("with_measured_r",
             &channel_model::with_measured_r,
             "r"_a,
             "trials"_a,
             "This model with an r that was measured in `trials` tries per state. The "
             "verdict allows for the error of that measurement.")
        .def(
            "with_measured_rho",
            [](const channel_model& model, const channel_arg<double>& trials) {
                return model.with_measured_rho(one_or_each(trials));
            },
            "trials"_a,
            "This model, marked as a survey's estimate from `trials` independent "
            "readings of each channel.")
        .def(
            "with_dynamics",
            [](const channel_model& model, const std::string& kind) {
                return model.with_dynamics(as_kind(kind));
            },
            "kind"_a,
            "The 'fast' or 'slow' model that has this model's distribution of states in "
            "one slot.");
}

void bind_channel_model(py::module_& module)
{
    py::class_<channel_model> bound(
        module,
        "channel_model",
        "The hidden states of N channels, and the chance r[x] of meeting in state x.\n\n"
        "A per-channel argument is one value for all channels, or a list of one for "
        "each.");
    bind_general_models(bound);
    bind_derived_models(bound);
    bound
        .def_static(
            "fast",
            [](std::int64_t channels, const channel_arg<double>& rho, const list& r) {
                return channel_model::fast(channels, one_or_each(rho), r);
            },
            "channels"_a,
            "rho"_a,
            "r"_a,
            "Two states, drawn afresh in every slot. State 1 has probability rho.")
        .def_static(
            "slow",
            [](std::int64_t channels, const channel_arg<double>& rho, const list& r) {
                return channel_model::slow(channels, one_or_each(rho), r);
            },
            "channels"_a,
            "rho"_a,
            "r"_a,
            "Two states, fixed for a trial. State 1 has probability rho.")
        .def_static(
            "markov",
            [](std::int64_t channels,
               const channel_arg<double>& rho,
               const channel_arg<double>& omega,
               const list& r) {
                return channel_model::markov(
                    channels, one_or_each(rho), one_or_each(omega), r);
            },
            "channels"_a,
            "rho"_a,
            "omega"_a,
            "r"_a,
            "Two states, with correlation omega from one slot to the next.")
        .def_static("paired",
                    &channel_model::paired,
                    "first"_a,
                    "second"_a,
                    "correlation"_a = 0.0,
                    "Two nodes that see different states. Each node hears with the r of "
                    "its own state.")
        .def("restricted_to",
             &channel_model::restricted_to,
             "channels"_a,
             "The model of some of the channels.")
        .def("to_json", &channel_model::to_json, "The model as a log records it.")
        .def_static("from_json",
                    &channel_model::from_json,
                    "text"_a,
                    "Reads the text that to_json() returns.")
        .def_property_readonly(
            "channels", &channel_model::channels, "The number of channels.")
        .def_property_readonly(
            "kind",
            [](const channel_model& model) { return name_of(model.kind()); },
            "How the states change: 'fast', 'slow', 'markov' or 'trace'.")
        .def_property_readonly(
            "r",
            &channel_model::r,
            "For each state, the chance that two nodes on a channel in that state meet.")
        .def_property_readonly(
            "state_probs",
            &channel_model::state_probs,
            "The stationary distribution of each channel, as [channel][state].")
        .def_property_readonly("mean_r", &channel_model::mean_r, "E[r] of each channel.")
        .def("__repr__", [](const channel_model& model) {
            const auto fields =
                py::module_::import("json").attr("loads")(model.to_json());
            return py::str("<channel_model: {}>")
                .format(in_words("formats", "describe_model", fields));
        });
    bind_as_value(
        bound,
        [](const channel_model& model) { return py::make_tuple(model.to_json()); },
        [](const py::tuple& state) {
            return channel_model::from_json(state[0].cast<std::string>());
        });
}

} // namespace

void bind_model(py::module_& module) { bind_channel_model(module); }

} // namespace gr::rendezvous
