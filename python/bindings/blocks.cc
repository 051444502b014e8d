// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/air_node.h"
#include "blocks/device_frontend.h"
#include "blocks/file_modem.h"
#include "blocks/unowned.h"
#include "hopping/catalogue.h"
#include "radio/imposed_air.h"

#include <gnuradio/rendezvous/beacon_detector.h>
#include <gnuradio/rendezvous/beacon_monitor.h>
#include <gnuradio/rendezvous/beacon_source.h>
#include <gnuradio/rendezvous/channel_emulator.h>
#include <gnuradio/rendezvous/hop_scheduler.h>
#include <gnuradio/rendezvous/node.h>
#include <gnuradio/rendezvous/packet_modem.h>
#include <gnuradio/rendezvous/radio_frontend.h>
#include <gnuradio/rendezvous/ttr_logger.h>
#include <pybind11/functional.h>

namespace gr::rendezvous {
namespace {

using namespace pybind11::literals;

template <class Block, class... Bases>
using block_class = py::class_<Block, Bases..., gr::basic_block, std::shared_ptr<Block>>;

template <class Block, class Base>
void bind_hopping_block(py::module_& module, const char* name, const char* doc)
{
    block_class<Block, Base>(module, name, doc)
        .def(py::init(&Block::make), "policy"_a, "settings"_a = node_settings())
        .def("node_id",
             &Block::node_id,
             "The node's id: the one in the settings, or a random one if that was 0.")
        .def("set_policy",
             &Block::set_policy,
             "policy"_a,
             "Changes the policy. This abandons the current trial, and starts a new "
             "segment of the log.");
}

//! Gives a hierarchical block made in Python some message ports of a block within it.
//! Python's own msg_connect would make the outer block own itself.
void lead_out_ports(gr::hier_block2& outer,
                    const gr::basic_block_sptr& inner,
                    const std::vector<std::string>& inputs,
                    const std::vector<std::string>& outputs)
{
    for (const std::string& name : inputs) {
        outer.message_port_register_hier_in(pmt::intern(name));
        outer.msg_connect(unowned(outer), name, inner, name);
    }
    for (const std::string& name : outputs) {
        outer.message_port_register_hier_out(pmt::intern(name));
        outer.msg_connect(inner, name, unowned(outer), name);
    }
}

void bind_packet_modem(py::module_& module)
{
    block_class<packet_modem, gr::block>(
        module, "packet_modem", "Carries bytes over a held link, as one node's bursts.")
        .def(py::init([](const node_settings& settings,
                         const std::string& name,
                         std::int64_t queue_bytes,
                         std::optional<bool> reliable) {
                 return packet_modem::make(settings,
                                           from_name<modulation>("modulation", name),
                                           queue_bytes,
                                           reliable);
             }),
             "settings"_a,
             "modulation"_a = name_of(modulation::automatic),
             "queue_bytes"_a = packet_modem::default_queue_bytes,
             "reliable"_a = py::none())
        .def(
            "counts",
            [](const packet_modem& modem) {
                const packet_counts counts = modem.counts();
                return py::dict("waiting"_a = counts.waiting,
                                "sent"_a = counts.sent,
                                "dropped"_a = counts.dropped,
                                "received"_a = counts.received,
                                "missed"_a = counts.missed);
            },
            "The packets so far: waiting, sent, dropped, received and missed.")
        .def(
            "status",
            [](const packet_modem& modem) {
                const transfer_status status = modem.status();
                return py::dict("confirmed_bytes"_a = status.confirmed_bytes,
                                "received_bytes"_a = status.received_bytes,
                                "seconds"_a = status.seconds,
                                "peer_id"_a = status.peer_id,
                                "error"_a = status.error);
            },
            "The transfer so far: confirmed_bytes, received_bytes, seconds, peer_id and "
            "any error.")
        .def(
            "_set_role",
            [](packet_modem& modem, bool sends) {
                dynamic_cast<file_modem&>(modem).set_role(
                    sends ? transfer_role::file_sender : transfer_role::file_receiver);
            },
            "sends"_a)
        .def("_give_up",
             [](packet_modem& modem) { dynamic_cast<file_modem&>(modem).give_up(); })
        .def("_cause", [](packet_modem& modem) {
            const auto [fault, words] = dynamic_cast<file_modem&>(modem).fault();
            return std::pair(words, fault == transfer_fault::restart);
        });
}

void bind_ttr_logger(py::module_& module)
{
    block_class<ttr_logger, gr::block>(
        module,
        "ttr_logger",
        "Writes each trial to a log as it ends, and judges the run.")
        .def(py::init([](const std::filesystem::path& path,
                         bool overwrite,
                         const std::optional<channel_model>& model) {
                 return ttr_logger::make(path, overwrite, model);
             }),
             "path"_a = "",
             "overwrite"_a = false,
             "model"_a = py::none())
        .def(
            "path",
            [](const ttr_logger& logger) { return file_name(logger.path()); },
            "The path of the log.")
        .def("trials", &ttr_logger::trials, "Trials written so far.")
        .def("error", &ttr_logger::error, "Why the run has failed; empty if it has not.")
        .def(
            "summary",
            &ttr_logger::summary,
            without_gil(),
            "The current segment of the log. Raises RuntimeError if the run has failed.");
}

} // namespace

void bind_blocks(py::module_& module)
{
    bind_packet_modem(module);
    bind_hopping_block<hop_scheduler, gr::block>(
        module, "hop_scheduler", "Plans a node's slots, and marks out its trials.");
    bind_hopping_block<node, gr::hier_block2>(
        module, "node", "One radio: a hop scheduler, a beacon source and a detector.");

    block_class<beacon_source, gr::sync_block, gr::block>(
        module, "beacon_source", "Modulates the beacon that each slot plan asks for.")
        .def(py::init(&beacon_source::make));

    block_class<beacon_detector, gr::sync_block, gr::block>(
        module,
        "beacon_detector",
        "Decodes the beacons in each slot of a receive stream.")
        .def(py::init(&beacon_detector::make));

    block_class<beacon_monitor, gr::sync_block, gr::block>(
        module, "beacon_monitor", "Decodes every beacon in one channel's stream.")
        .def(py::init(&beacon_monitor::make), "sample_rate"_a = 1e6);

    block_class<channel_emulator, gr::block>(
        module, "channel_emulator", "Joins nodes through channels with hidden states.")
        .def(py::init(&channel_emulator::make),
             "model"_a,
             "settings"_a = emulator_settings())
        .def("set_model",
             &channel_emulator::set_model,
             "model"_a,
             "Changes the model from the next trial on, and starts a new segment of the "
             "log.");

    py::class_<imposed_network>(
        module,
        "imposed_network",
        "Other nodes and a jammer, whose effects two real radios emulate.")
        .def(py::init<emulator_settings, policy>(), "settings"_a, "policy"_a)
        .def_readonly("settings",
                      &imposed_network::settings,
                      "The emulator_settings of the network and the jammer.")
        .def_readonly(
            "policy", &imposed_network::hopping, "The policy of the emulated nodes.");
    block_class<radio_frontend, gr::hier_block2>(
        module,
        "radio_frontend",
        "Carries out a node's hops on a radio's source and sink.")
        .def(py::init(&radio_frontend::make),
             "settings"_a,
             "model"_a = py::none(),
             "network"_a = py::none());
    py::class_<device_frontend>(module, "_device_frontend")
        .def(py::init(&make_device_frontend))
        .def_readonly("block", &device_frontend::block)
        .def_readonly("is_running", &device_frontend::is_running)
        .def("findings", [](const device_frontend& self) {
            return py::module_::import("json").attr("loads")(self.findings());
        });
    module.def("_lead_out_ports", &lead_out_ports);
    py::class_<air_terms, std::shared_ptr<air_terms>>(module, "_air_terms")
        .def(py::init<>())
        .def_readwrite("first_trial", &air_terms::first_trial)
        .def_readwrite("point", &air_terms::point)
        .def_readwrite("to_tell", &air_terms::to_tell)
        .def_readwrite("topic", &air_terms::topic)
        .def_readonly("peer_id", &air_terms::peer_id)
        .def_readonly("heard", &air_terms::heard)
        .def_readonly("lost_peer", &air_terms::lost_peer);
    module.def("_air_node", &make_air_node);
    module.def("_campaign_logger", &make_campaign_logger);
    bind_ttr_logger(module);
}

} // namespace gr::rendezvous
