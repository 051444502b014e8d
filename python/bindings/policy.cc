// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "hopping/catalogue.h"
#include "hopping/plugin_probes.h"
#include "python_algorithm.h"

#include <gnuradio/rendezvous/proof.h>

namespace gr::rendezvous {
namespace {

using namespace pybind11::literals;

std::map<std::string, double> as_parameters(const py::kwargs& given)
{
    std::map<std::string, double> parameters;
    for (const auto& [key, value] : given) {
        const auto name = key.cast<std::string>();
        try {
            parameters[name] = value.cast<double>();
        } catch (const py::cast_error&) {
            throw setting_error("parameters", name + " must be a number");
        }
    }
    return parameters;
}

py::tuple save_policy(const policy& hopping)
{
    return py::make_tuple(hopping.to_json(), python_class_of(hopping));
}

policy restore_policy(const py::tuple& state)
{
    policy described = policy::from_json(state[0].cast<std::string>());
    if (state[1].is_none()) {
        return described;
    }
    algorithm_info info = *described.info();
    info.make = python_factory(state[1], info.learns);
    policy whole = policy::custom(info, static_cast<std::int64_t>(described.channels()))
                       .restricted_to(described.available())
                       .with_shared_clock(described.shared_clock())
                       .with_random_start(described.random_start())
                       .with_radios(described.radios())
                       .with_private_labels(described.private_labels());
    if (described.slot_seconds() > 0.0) {
        whole = whole.with_slot_seconds(described.slot_seconds());
    }
    return described.sets() ? whole.with_random_sets(*described.sets()) : whole;
}

policy
custom_policy(const py::object& kind, std::int64_t channels, const py::kwargs& changes)
{
    const py::object found =
        py::module_::import("gnuradio.rendezvous._settings.algorithms")
            .attr("description")(kind, as_parameters(changes));
    const auto learns = found.attr("learns").cast<bool>();
    return policy::custom(
               { found.attr("name").cast<std::string>(),
                 python_factory(kind, learns),
                 found.attr("parameters").cast<std::map<std::string, double>>(),
                 found.attr("observes").cast<bool>(),
                 learns,
                 found.attr("file").cast<std::string>(),
                 found.attr("sha256").cast<std::string>(),
                 found.attr("shares_draws").cast<bool>() },
               channels)
        .with_shared_clock(found.attr("shared_clock").cast<bool>());
}

void bind_blind_policies(py::class_<policy>& bound)
{
    bound.def_static("single", &policy::single, "model"_a, "Always the best channel.")
        .def_static(
            "uniform", &policy::uniform, "channels"_a, "Every channel equally often.")
        .def_static("better",
                    &policy::better,
                    "model"_a,
                    "slot_efficiency"_a = 1.0,
                    without_gil(),
                    "The better of single and uniform selection.")
        .def_static("epsilon",
                    &policy::epsilon,
                    "model"_a,
                    "epsilon"_a = 0.2,
                    "Mostly the best channel, and rarely each other one: the paper's (1 "
                    "+ epsilon) policy.")
        .def_static(
            "improved",
            &policy::improved,
            "model"_a,
            "step"_a = 0.001,
            "slot_efficiency"_a = 1.0,
            without_gil(),
            "The paper's Algorithm 1: a local search that starts from uniform selection.")
        .def_static("grid",
                    &policy::grid,
                    "model"_a,
                    "step"_a = 0.0,
                    "slot_efficiency"_a = 1.0,
                    without_gil(),
                    "The best p on a grid. Step 0 picks the finest that is quick.")
        .def_static(
            "optimal",
            &policy::optimal,
            "model"_a,
            "slot_efficiency"_a = 1.0,
            "rivals"_a = std::vector<policy>(),
            "deadline"_a = 0,
            "min_p"_a = 0.0,
            without_gil(),
            "The best that a gradient search from many starts finds. With a deadline it "
            "minimises P(TTR > deadline), and every channel gets at least min_p.")
        .def_static("optimal_in",
                    &policy::optimal_in,
                    "model"_a,
                    "settings"_a,
                    "network"_a,
                    "rivals"_a = std::vector<policy>(),
                    "deadline"_a = 0,
                    "min_p"_a = 0.0,
                    without_gil(),
                    "The best policy for a network in which all nodes use it. `network` "
                    "is an emulator_settings. If nodes 1 and 2 are to meet, with no "
                    "jammer or an informed one, the search is that of optimal(). "
                    "Otherwise it picks the best of a few policies by sampling.");
}

void bind_algorithms(py::class_<policy>& bound)
{
    bound
        .def_static("modular_clock",
                    &policy::modular_clock,
                    "channels"_a,
                    "Theis, Thomas and DaSilva's modular clock.")
        .def_static("jump_stay",
                    &policy::jump_stay,
                    "channels"_a,
                    "Liu, Lin, Chu and Leung's Jump-Stay.")
        .def_static("drseq",
                    &policy::drseq,
                    "channels"_a,
                    "Yang's DRSEQ: up the channels, an idle slot, and down again.")
        .def_static("sequence",
                    &policy::sequence,
                    "channels"_a,
                    "steps"_a,
                    "Channel numbers, repeated; -1 is an idle slot.")
        .def_static(
            "named",
            [](const std::string& name,
               std::int64_t channels,
               const py::kwargs& parameters) {
                return policy::named(name, channels, as_parameters(parameters));
            },
            "name"_a,
            "channels"_a,
            "An algorithm of the catalogue, such as 'crseq'. Keywords are its "
            "parameters.")
        .def_static("custom",
                    &custom_policy,
                    "algorithm"_a,
                    "channels"_a,
                    "A subclass of rendezvous.algorithm. Keywords are its parameters.")
        .def("restricted_to",
             &policy::restricted_to,
             "available"_a,
             "The same policy for a node that has only these channels.")
        .def("with_shared_clock",
             &policy::with_shared_clock,
             "shared"_a = true,
             "Whether both nodes begin each trial at slot 0 of their algorithms.")
        .def("with_random_start",
             &policy::with_random_start,
             "is_random"_a = true,
             "Whether every node begins each trial at a random slot of its period.")
        .def("with_slot_seconds",
             &policy::with_slot_seconds,
             "seconds"_a,
             "The same policy with slots of this length. A protocol keeps its timing in "
             "seconds.")
        .def_property_readonly("_shared_clock", &policy::shared_clock)
        .def_property_readonly("random_start",
                               &policy::random_start,
                               "Whether every node begins each trial at a random slot.")
        .def_property_readonly(
            "slot_seconds",
            &policy::slot_seconds,
            "The length of a slot; 0 unless it was set, or the policy is a protocol.")
        .def_property_readonly("is_protocol",
                               &policy::is_protocol,
                               "Whether the policy is a real protocol, such as 'ble'.")
        .def("with_radios",
             &policy::with_radios,
             "radios"_a,
             "The same policy for a node with this many radios.")
        .def("with_private_labels",
             &policy::with_private_labels,
             "is_private"_a = true,
             "Whether the node sees the channels through a permutation of its own.")
        .def(
            "with_random_sets",
            [](const policy& hopping,
               const std::array<std::int64_t, 2>& sizes,
               std::int64_t overlap,
               const std::vector<std::int64_t>& ranking,
               bool independent) {
                return hopping.with_random_sets({ sizes, overlap, independent }, ranking);
            },
            "sizes"_a,
            "overlap"_a,
            "ranking"_a = std::vector<std::int64_t>(),
            py::kw_only(),
            "independent"_a = false,
            "Draws the nodes' channels for each trial. Give all nodes the same sizes. A "
            "network needs `independent`: `overlap` channels are then common to all, and "
            "each node draws its others by itself.");
}

py::list catalogue_as_list()
{
    py::list entries;
    for (const catalogue_entry& entry : catalogue()) {
        const auto frequencies =
            entry.protocol ? std::optional(entry.protocol->frequencies) : std::nullopt;
        entries.append(py::dict("name"_a = entry.info.name,
                                "parameters"_a = entry.info.parameters,
                                "assumes"_a = entry.assumes,
                                "worst_case"_a = entry.worst_case,
                                "source"_a = entry.source,
                                "frequencies"_a = frequencies,
                                "is_reconstruction"_a = entry.is_reconstruction));
    }
    return entries;
}

void bind_proof(py::module_& module)
{
    py::class_<optimum_proof>(
        module, "optimum_proof", "Proves how near a blind policy is to the optimum.")
        .def(py::init<const channel_model&,
                      const policy&,
                      double,
                      double,
                      std::uint64_t,
                      double>(),
             "model"_a,
             "start"_a,
             "gap"_a,
             "slot_efficiency"_a = 1.0,
             "deadline"_a = 0,
             "min_p"_a = 0.0,
             without_gil())
        .def(py::init<const channel_model&,
                      const policy&,
                      double,
                      const node_settings&,
                      const emulator_settings&,
                      std::uint64_t,
                      double>(),
             "model"_a,
             "start"_a,
             "gap"_a,
             "settings"_a,
             "network"_a,
             "deadline"_a = 0,
             "min_p"_a = 0.0,
             without_gil())
        .def("refine",
             &optimum_proof::refine,
             "seconds"_a,
             without_gil(),
             "Does about `seconds` of one core's work, and returns whether there is more "
             "to do.")
        .def_property_readonly(
            "best",
            [](const optimum_proof& proof) { return proof.best(); },
            "The best policy known. The proof may improve on `start`.")
        .def_property_readonly(
            "value", &optimum_proof::value, "The ETTR of best, or its P(TTR > deadline).")
        .def_property_readonly("lower_bound",
                               &optimum_proof::lower_bound,
                               "No blind policy that keeps to min_p has a lower value.")
        .def_property_readonly("gap", &optimum_proof::gap, "value / lower_bound - 1");
}

} // namespace

void bind_policy(py::module_& module)
{
    py::class_<policy> bound(
        module,
        "policy",
        "How a node hops: to channel i with probability p[i], or by an algorithm.");
    bind_as_value(bound, save_policy, restore_policy);
    bound
        .def(py::init<std::vector<double>, std::string>(),
             "p"_a,
             "name"_a = "explicit",
             "A blind policy. `p` is normalised if its sum is within 0.02 of 1.")
        .def("to_json", &policy::to_json, "The policy as a log records it.")
        .def_static("from_json",
                    &policy::from_json,
                    "text"_a,
                    "Reads the text that to_json() returns.")
        .def_property_readonly(
            "kind",
            [](const policy& hopping) { return name_of(hopping.kind()); },
            "The family of the policy, such as 'blind' or 'sequence'.")
        .def_property_readonly("is_blind",
                               &policy::is_blind,
                               "Whether each hop is drawn with the probabilities `p`.")
        .def_property_readonly(
            "steps",
            &policy::steps,
            "A sequence's steps, or the channels that an algorithm has.")
        .def_property_readonly(
            "p",
            &policy::p,
            "A blind policy's probability for each channel. A sequence gives each "
            "channel's share of its visits. Other algorithms give equal shares.")
        .def_property_readonly(
            "name", &policy::name, "The policy's name in logs and reports.")
        .def_property_readonly("channels", &policy::channels, "The number of channels.")
        .def("__repr__", [](const policy& hopping) {
            const auto fields =
                py::module_::import("json").attr("loads")(hopping.to_json());
            return py::str("<policy: {}>")
                .format(in_words("formats", "describe_hopping", fields));
        });
    bind_blind_policies(bound);
    bind_algorithms(bound);
    module.def("_lacks_period", &lacks_period, "policy"_a, without_gil());
    bind_proof(module);
    bind_draws(module);
    module.attr("_catalogue") = catalogue_as_list();
}

} // namespace gr::rendezvous
