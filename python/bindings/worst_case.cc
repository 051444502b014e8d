// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "model/interruption.h"
#include "python_algorithm.h"

#include <gnuradio/rendezvous/worst_case.h>

namespace gr::rendezvous {
namespace {

using namespace pybind11::literals;

//! A rare draw from one of Python's own generators changes no hop that is seen, but it
//! does change the generator.
worst_times checked_worst_case(const policy& hopping, const std::optional<policy>& peer)
{
    const py::object generators = watcher_of_generators();
    for (const policy& node : { hopping, peer.value_or(hopping) }) {
        if (const py::object kind = python_class_of(node); !kind.is_none()) {
            generators.attr("watch")(kind);
        }
    }
    worst_times times = [&] {
        const py::gil_scoped_release released;
        return worst_case(hopping, peer, check_stop);
    }();
    for (const policy& node : { hopping, peer.value_or(hopping) }) {
        if (node.kind() == policy_kind::custom &&
            generators.attr("were_used")().cast<bool>()) {
            throw setting_error(
                "policy",
                node.name() + " uses Python's or NumPy's own random numbers, so its "
                              "cases cannot be "
                              "listed; take random numbers only from draw() in start()");
        }
    }
    return times;
}

//! As the command's JSON has it.
py::object case_as_dict(const std::optional<meeting_case>& found)
{
    if (!found) {
        return py::none();
    }
    py::list nodes;
    for (const node_case& node : found->nodes) {
        nodes.append(py::dict("role"_a = nodes.size(),
                              "slot"_a = node.slot,
                              "draws"_a = node.draws,
                              "available"_a = node.available,
                              "labels"_a = node.labels));
    }
    return py::dict("nodes"_a = nodes, "channel"_a = found->channel);
}

} // namespace

void bind_worst_case(py::module_& module)
{
    py::class_<worst_times>(module, "worst_times", "What worst_case() returns, in slots.")
        .def_readonly("mttr",
                      &worst_times::mttr,
                      "The longest TTR on ideal channels, when the later node starts at "
                      "its own slot 0. It may be inf.")
        .def_readonly("mcttr",
                      &worst_times::mcttr,
                      "The longest TTR when both nodes may be anywhere in their periods, "
                      "and only one common channel works. It may be inf.")
        .def_readonly(
            "mean_ttr",
            &worst_times::mean_ttr,
            "The mean TTR on ideal channels; None if it cannot be found exactly.")
        .def_readonly("never_meet_offset",
                      &worst_times::never_meet_offset,
                      "By how many slots the first node is ahead in a case with no sure "
                      "meeting. It is negative if the second node is ahead.")
        .def_readonly("mttr_is_exact",
                      &worst_times::mttr_is_exact,
                      "False if mttr is only a lower bound.")
        .def_readonly("mcttr_is_exact",
                      &worst_times::mcttr_is_exact,
                      "False if mcttr is only a lower bound.")
        .def_property_readonly(
            "mttr_case",
            [](const worst_times& times) { return case_as_dict(times.mttr_case); },
            "A case that takes mttr slots, as a dictionary, or None. Each of its 'nodes' "
            "has the keywords for replay_hops().")
        .def_property_readonly(
            "mcttr_case",
            [](const worst_times& times) { return case_as_dict(times.mcttr_case); },
            "A case that takes mcttr slots, or None. Its 'channel' is the channel that "
            "works.")
        .def("__repr__", [](const worst_times& times) {
            return py::str("<worst_times: mttr {}{:.0f}, mcttr {}{:.0f}, mean_ttr {}>")
                .format(times.mttr_is_exact ? "" : ">= ",
                        times.mttr,
                        times.mcttr_is_exact ? "" : ">= ",
                        times.mcttr,
                        times.mean_ttr);
        });
    module.def(
        "worst_case",
        &checked_worst_case,
        "policy"_a,
        "peer_policy"_a = py::none(),
        "The MTTR, the MCTTR and the mean on ideal channels, by enumeration. Where "
        "that would take too long, a time is a lower bound from a search.");
    module.def(
        "replay_hops",
        [](const policy& hopping,
           std::size_t slots,
           int role,
           std::uint64_t slot,
           const std::vector<std::uint64_t>& draws,
           const std::vector<std::int64_t>& available,
           const std::vector<std::int64_t>& labels) {
            return replay_hops(hopping, role, { available, labels, draws, slot }, slots);
        },
        "policy"_a,
        "slots"_a,
        "role"_a,
        "slot"_a,
        "draws"_a,
        "available"_a,
        "labels"_a,
        without_gil(),
        "Returns a list of hops for each radio of a node. Take the last five arguments "
        "from one of the 'nodes' in worst_times.mttr_case or mcttr_case.");
}

} // namespace gr::rendezvous
