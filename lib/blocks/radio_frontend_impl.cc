// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/device_frontend.h"
#include "blocks/frontend_blocks.h"
#include "blocks/unowned.h"
#include "log/json_fields.h"
#include "messages/symbols.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/radio_frontend.h>
#include <atomic>
#include <random>

namespace gr::rendezvous {
namespace {

class radio_frontend_impl : public radio_frontend
{
public:
    radio_frontend_impl(const gr::block_sptr& receive, const gr::block_sptr& transmit)
        : gr::hier_block2("radio_frontend",
                          io_signature::make(2, 2, sizeof(gr_complex)),
                          io_signature::make(2, 2, sizeof(gr_complex)))
    {
        message_port_register_hier_in(port::plan());
        message_port_register_hier_in(port::async_msgs());
        message_port_register_hier_out(port::status());
        message_port_register_hier_out(port::events());
        connect(self(), 0, receive, 0);
        connect(receive, 0, self(), 0);
        connect(self(), 1, transmit, 0);
        connect(transmit, 0, self(), 1);
        // A hierarchical port leads to one block, so the receive side passes plans on to
        // the transmit side, and that passes its reports back.
        msg_connect(unowned(*this), port::plan(), receive, port::plan());
        msg_connect(receive, port::transmit_plan(), transmit, port::plan());
        msg_connect(unowned(*this), port::async_msgs(), transmit, port::async_msgs());
        msg_connect(transmit, port::status(), receive, port::transmit_status());
        msg_connect(receive, port::status(), unowned(*this), port::status());
        msg_connect(receive, port::events(), unowned(*this), port::events());
    }
};

std::shared_ptr<radio_state> new_state(const radio_settings& settings, bool thorough)
{
    settings.validate();
    // Two radios must not sound with the same bursts. No result depends on which they
    // are.
    static std::atomic<std::uint64_t> next_key{ std::uint64_t{ std::random_device()() }
                                                << 16U };
    return std::make_shared<radio_state>(settings, thorough, next_key++);
}

std::optional<imposition> imposition_of(const radio_settings& settings,
                                        const std::optional<channel_model>& model,
                                        const std::optional<imposed_network>& network)
{
    if (network && !model) {
        reject("model", "is needed to impose a crowd or a jammer");
    }
    if (!model) {
        return std::nullopt;
    }
    check_channels("frequencies", settings.frequencies.size(), model->channels());
    imposition imposed{ *model, {}, {} };
    if (network) {
        imposed.network = with_links(network->settings);
        imposed.crowd = network->hopping;
        if (!network->settings.states.empty() || has_offsets(network->settings)) {
            reject("network",
                   "a radio cannot impose physical states, a slot offset or a drift");
        }
    }
    imposed.network.seed = settings.seed;
    imposed.validate();
    return imposed;
}

template <class T>
json or_null(const std::optional<T>& value)
{
    return value ? json(*value) : json();
}

std::string describe(const radio_findings& found, double sample_rate)
{
    // A delay too long to remove is still worth knowing.
    const auto& sounded = found.sounded;
    const delay_source source =
        sounded.delay ? delay_source::leakage : found.timing.source;
    const double delay = 1e6 * sounded.delay.value_or(found.timing.delay) / sample_rate;
    json object{ { "latency_us", source != delay_source::unknown ? json(delay) : json() },
                 { "latency_source", name_of(source) },
                 { "tunes_obeyed", or_null(sounded.tunes_obeyed) },
                 { "settling_us",
                   sounded.settling
                       ? json(1e6 * static_cast<double>(*sounded.settling) / sample_rate)
                       : json() },
                 { "channels", json::array() },
                 { "faults", json::object() },
                 { "burst_reports", found.burst_reports },
                 { "guard_needed", found.guard_needed },
                 { "seconds", found.seconds },
                 { "backlog_seconds", found.backlog_seconds },
                 { "wall_lag_seconds", found.wall_lag_seconds },
                 { "has_stalled", found.has_stalled },
                 { "peak", found.peak },
                 { "clipped", found.clipped } };
    for (const channel_levels& levels : sounded.channels) {
        object["channels"].push_back({ { "noise", or_null(levels.noise) },
                                       { "leakage", or_null(levels.leakage) } });
    }
    for (const auto& [kind, count] : found.faults) {
        object["faults"][name_of(kind)] = count;
    }
    return object.dump();
}

} // namespace

radio_frontend::sptr radio_frontend::make(const radio_settings& settings,
                                          const std::optional<channel_model>& model,
                                          const std::optional<imposed_network>& network)
{
    return make_device_frontend(
               settings, model, network, [] {}, false)
        .block;
}

device_frontend make_device_frontend(const radio_settings& settings,
                                     const std::optional<channel_model>& model,
                                     const std::optional<imposed_network>& network,
                                     const std::function<void()>& start_device,
                                     bool thorough)
{
    const auto state = new_state(settings, thorough);
    const auto imposed = imposition_of(settings, model, network);
    const auto transmit = make_radio_transmit(state, imposed);
    return { gnuradio::make_block_sptr<radio_frontend_impl>(
                 make_radio_receive(state, imposed, start_device), transmit),
             [state] {
                 return describe(state->findings.get(), state->settings.sample_rate);
             },
             [state] { return state->running.load(); } };
}

} // namespace gr::rendezvous
