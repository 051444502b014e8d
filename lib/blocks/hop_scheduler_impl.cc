// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/scheduler_block.h"

#include <deque>
#include <mutex>

namespace gr::rendezvous {
namespace {

class hop_scheduler_impl : public scheduler_block
{
public:
    hop_scheduler_impl(const policy& hopping, const node_settings& settings)
        : gr::block(
              "hop_scheduler", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          scheduler_block(settings),
          d_channels(hopping.channels()),
          d_node(hopping, d_settings)
    {
    }

    void set_policy(const policy& hopping) override
    {
        if (hopping.channels() != d_channels) {
            reject("p", "must keep the " + std::to_string(d_channels) + " channels");
        }
        const std::lock_guard lock(d_command_mutex);
        d_next_policy = hopping;
    }

    bool start() override
    {
        if (!d_begun) {
            message_port_pub(port::sync_out(),
                             message::encode(message::sync{ self(), {}, false }));
        }
        return scheduler_block::start();
    }

private:
    node_description self() const { return { d_settings, d_node.hopping() }; }

    void on_wake() override
    {
        if (!d_begun) {
            begin();
        }
        advance();
    }

    void on_result(slot_result result) override
    {
        d_results.push_back(std::move(result));
        advance();
    }

    void on_sync(const pmt::pmt_t& received) override
    {
        message::sync note = message::parse_sync(received);
        if (note.finished) {
            d_peer_finished = true;
        } else if (note.report) {
            if (d_peer && note.report->node_id == d_peer->settings.node_id) {
                d_peer_notes.push_back(std::move(note));
            }
        } else if (note.node && !d_begun) {
            d_introductions.push_back(*note.node);
        }
        advance();
    }

    void on_command(const pmt::pmt_t& received) override
    {
        if (const auto hopping = message::parse_command(received)) {
            set_policy(*hopping);
        } else {
            d_node.restart();
        }
    }

    void begin()
    {
        drain(port::sync_in());
        d_begun = true;
        try {
            if (d_introductions.size() > 1) {
                reject("sync", "can join only two nodes");
            }
            if (!d_introductions.empty()) {
                check_pair(self(), d_introductions.front());
                d_peer = d_introductions.front();
                d_node.set_peer(d_peer->settings.node_id);
            }
        } catch (const std::invalid_argument& error) {
            report_failure(error.what());
            finish();
            return;
        }
        announce();
        for (std::int64_t slot = 0; slot < d_settings.lead_slots; slot++) {
            publish(d_node.plan());
        }
    }

    // A slot closes only with both nodes' reports in, so neither can get ahead.
    void advance()
    {
        while (d_begun && !d_ended) {
            if (!d_reported && !d_results.empty()) {
                report_slot();
            } else if (d_reported && (!d_peer || !d_peer_notes.empty())) {
                close_slot();
            } else {
                break;
            }
        }
        // The last to finish has sent its last event, so the logger misses nothing.
        if (d_ended && (!d_peer || d_peer_finished)) {
            end_flowgraph();
        }
    }

    void report_slot()
    {
        {
            const std::lock_guard lock(d_command_mutex);
            d_policy_changed = d_next_policy.has_value();
            if (d_policy_changed) {
                d_node.restart(std::exchange(d_next_policy, std::nullopt));
            }
        }
        d_slot = d_results.front().slot;
        message::sync note{ {}, d_node.hear(std::move(d_results.front())), false };
        d_results.pop_front();
        d_reported = true;
        if (d_policy_changed) {
            note.node = self();
        }
        message_port_pub(port::sync_out(), message::encode(note));
        report_link();
    }

    void close_slot()
    {
        message::sync peer;
        if (d_peer) {
            peer = std::move(d_peer_notes.front());
            d_peer_notes.pop_front();
        }
        d_reported = false;
        if (const auto record = d_node.close(peer.report)) {
            publish(
                message::trial_event{ static_cast<std::uint32_t>(node_id()), *record });
        }
        if (peer.node) {
            d_peer = peer.node;
        }
        if (peer.node || d_policy_changed) {
            announce();
        }
        if (d_node.book().complete()) {
            finish();
            return;
        }
        report_link();
        publish(d_node.plan());
    }

    void report_link()
    {
        const auto link = d_node.link();
        if (link.has_value() != d_link.has_value()) {
            const double time =
                static_cast<double>((d_slot + 1) * d_settings.slot_samples()) /
                d_settings.sample_rate;
            message_port_pub(
                port::link(),
                message::encode(link ? *link : *d_link, link.has_value(), time));
            message_port_pub(
                port::channel(),
                pmt::cons(key::channel(), pmt::from_long(link ? link->channel : -1L)));
            d_link = link;
        }
    }

    void announce()
    {
        message::settings_event event{ d_node.book().trial(),
                                       { "", { self() }, {}, {} } };
        if (d_peer) {
            auto& nodes = event.part.nodes;
            nodes.insert(d_peer->settings.node_id < node_id() ? nodes.begin()
                                                              : nodes.end(),
                         *d_peer);
        }
        publish(event);
    }

    void finish()
    {
        d_ended = true;
        message_port_pub(port::sync_out(),
                         message::encode(message::sync{ {}, {}, true }));
    }

    const std::size_t d_channels;
    node_controller d_node;

    std::mutex d_command_mutex;
    std::optional<policy> d_next_policy;
    bool d_policy_changed = false;

    std::vector<node_description> d_introductions;
    std::optional<node_description> d_peer;
    std::deque<message::sync> d_peer_notes;
    std::deque<slot_result> d_results;
    std::optional<link_state> d_link;
    std::uint64_t d_slot = 0; //!< the last one heard
    bool d_begun = false;
    bool d_reported = false; //!< the slot is heard, and waits for the peer's report
    bool d_ended = false;
    bool d_peer_finished = false;
};

} // namespace

hop_scheduler::sptr hop_scheduler::make(const policy& hopping,
                                        const node_settings& settings)
{
    if (settings.sync == trial_sync::air) {
        return make_air_scheduler(hopping, settings);
    }
    return gnuradio::make_block_sptr<hop_scheduler_impl>(hopping, settings);
}

} // namespace gr::rendezvous
