// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/message_outlet.h"
#include "blocks/scheduler_internals.h"
#include "messages/messages.h"
#include "messages/slot_messages.h"
#include "node/node_controller.h"

#include <gnuradio/rendezvous/hop_scheduler.h>
#include <chrono>
#include <mutex>

namespace gr::rendezvous {

//! A node_controller behind a hop_scheduler's ports.
class scheduler_block : public hop_scheduler
{
public:
    scheduler_block(
        const policy& hopping,
        const node_settings& settings,
        const std::shared_ptr<air_terms>& terms = std::make_shared<air_terms>());

    std::int64_t node_id() const override { return d_settings.node_id; }
    void set_policy(const policy& hopping) override;

    const node_settings& settings() const { return d_settings; }

    bool start() override;
    bool stop() override;

protected:
    //! Hands out the plans that one call of advance() has made.
    virtual void deliver(std::vector<slot_plan>& plans);

    void add_result(slot_result result);
    void advance();

    //! Whether it has told the other blocks to end.
    bool has_ended() const { return d_ended && (!is_wired() || d_peer_finished); }

    message_outlet d_plan_out;

private:
    void listen(const pmt::pmt_t& name,
                void (scheduler_block::*handler)(const pmt::pmt_t&));
    void on_result_port(const pmt::pmt_t& received);
    void on_sync(const pmt::pmt_t& received);
    void on_command(const pmt::pmt_t& received);
    void on_status(const pmt::pmt_t& received);
    void on_data(const pmt::pmt_t& received);

    //! Handles now the messages that are waiting on a port.
    void drain(const pmt::pmt_t& name);

    void begin();
    void report_slot();
    void close_slot();
    void finish();

    void publish(const message::event& event);
    void announce();
    double seconds() const;
    void report_link();
    void tell_user();
    void invite_data();

    bool by_air() const { return d_settings.sync == trial_sync::air; }
    bool is_wired() const { return d_peer || d_has_referee; }
    //! Neither it nor, by the look of it, its peer has a logger.
    bool is_unlogged();
    void refuse_changes_by_air() const;
    node_description self() const { return { d_settings, d_node.hopping() }; }

    const node_settings d_settings;
    const std::size_t d_channels;
    node_controller d_node;
    message_outlet d_sync_out;
    detail_keeper d_keeper;
    pmt::pmt_t d_invited = pmt::PMT_NIL; //!< the subscribers of \c ready
    std::weak_ptr<link_user> d_modem;    //!< if it is one of those

    std::mutex d_command_mutex;
    std::optional<policy> d_next_policy;

    std::vector<node_description> d_introductions;
    std::optional<node_description> d_peer; //!< if one is joined by wire
    std::deque<message::sync> d_peer_notes;
    std::deque<slot_result> d_results;
    // Each message wakes a thread, which costs more than the slot did. So these go out
    // together, and the slots of one lead then travel round the loop as one.
    std::vector<message::sync> d_notes;
    std::vector<slot_plan> d_new_plans;
    std::optional<link_state> d_link;
    std::set<drop_reason> d_drops_logged;
    std::uint64_t d_next_result = 0;
    std::uint64_t d_slot = 0; //!< the last one heard
    //! For each slot that waits for the peer's report, whether the policy changed in it.
    std::deque<bool> d_reported;
    std::optional<std::chrono::steady_clock::time_point> d_check_loggers_at;
    std::uint64_t d_heard_before = 0; //!< nodes, by all loggers, when this one started
    bool d_begun = false;
    bool d_ended = false;
    bool d_peer_finished = false;
    bool d_has_referee = false; //!< which then speaks to the logger in its place
};

} // namespace gr::rendezvous
