// SPDX-License-Identifier: GPL-3.0-or-later
// The DSP that recordings and surveys need. None of it is public.
#include "bindings.h"
#include "node/beacon_lister.h"
#include "radio/channel_cutter.h"
#include "radio/power_meter.h"

namespace gr::rendezvous {
namespace {

py::list as_dictionaries(const std::vector<listed_beacon>& beacons)
{
    using namespace py::literals;
    py::list items;
    for (const listed_beacon& beacon : beacons) {
        items.append(py::dict("start"_a = beacon.start,
                              "frequency"_a = beacon.frequency,
                              "snr_db"_a = beacon.snr_db,
                              "node_id"_a = beacon.node_id,
                              "network_id"_a = beacon.network_id,
                              "channel"_a = beacon.channel));
    }
    return items;
}

} // namespace

void bind_samples(py::module_& module)
{
    module.attr("_max_rate_ratio") = channel_cutter::max_ratio;
    py::class_<channel_cutter>(module, "_channel_cutter")
        .def(py::init<double>(), py::arg("ratio"))
        .def(
            "push",
            [](channel_cutter& cutter, const sample_array& samples, double frequency) {
                return to_array(cutter.push(samples.data(), samples.size(), frequency));
            },
            py::arg("samples"),
            py::arg("frequency"))
        .def("flush", [](channel_cutter& cutter) { return to_array(cutter.flush()); });

    py::class_<beacon_lister>(module, "_beacon_lister")
        .def(py::init([](const std::string& receiver) {
                 return beacon_lister(from_name<receiver_kind>("receiver", receiver));
             }),
             py::arg("receiver"))
        .def(
            "push",
            [](beacon_lister& lister, const sample_array& samples) {
                return as_dictionaries(lister.push(samples.data(), samples.size()));
            },
            py::arg("samples"))
        .def("flush",
             [](beacon_lister& lister) { return as_dictionaries(lister.flush()); });

    py::class_<power_meter>(module, "_power_meter")
        .def(py::init<const std::vector<double>&, double, double>(),
             py::arg("frequencies"),
             py::arg("ratio"),
             py::arg("step_samples"))
        .def(
            "push",
            [](power_meter& meter, const sample_array& samples) {
                return to_array(meter.push(samples.data(), samples.size()))
                    .attr("reshape")(-1, meter.channels());
            },
            py::arg("samples"));
}

} // namespace gr::rendezvous
