// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/scheduler_block.h"

#include "blocks/guarded.h"
#include "hopping/catalogue.h"
#include "hopping/plugin_probes.h"
#include "messages/symbols.h"

#include <gnuradio/io_signature.h>
#include <random>

namespace gr::rendezvous {

scheduler_block::scheduler_block(const policy& hopping,
                                 const node_settings& settings,
                                 const std::shared_ptr<air_terms>& terms)
    : gr::block(
          "hop_scheduler", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
      d_settings(with_node_id(settings)),
      d_channels(hopping.channels()),
      d_node(hopping, d_settings, terms)
{
    // The follower must hear the count before it wraps. No trial depends on the number.
    terms->first_number = std::random_device()() % (timing_fields::number_modulus / 2);
    check_one_radio(hopping);
    if (by_air() && !hopping.shared_clock()) {
        keeps_state(hopping, d_settings, 0); // the first trial has no time to find out
    }
    for (const auto& out : { port::plan(),
                             port::sync_out(),
                             port::events(),
                             port::link(),
                             port::channel(),
                             port::neighbours(),
                             port::dropped(),
                             port::ready() }) {
        message_port_register_out(out);
    }
    listen(port::result(), &scheduler_block::on_result_port);
    listen(port::sync_in(), &scheduler_block::on_sync);
    listen(port::command(), &scheduler_block::on_command);
    listen(port::status(), &scheduler_block::on_status);
    listen(port::data_in(), &scheduler_block::on_data);
}

void scheduler_block::listen(const pmt::pmt_t& name,
                             void (scheduler_block::*handler)(const pmt::pmt_t&))
{
    message_port_register_in(name);
    set_msg_handler(name, guarded(d_logger, name, [this, handler](const auto& message) {
                        (this->*handler)(message);
                    }));
}

void scheduler_block::drain(const pmt::pmt_t& name)
{
    while (const pmt::pmt_t waiting = delete_head_nowait(name)) {
        dispatch_msg(name, waiting);
    }
}

bool scheduler_block::is_unlogged()
{
    return pmt::is_null(message_subscribers(port::events())) &&
           nodes_heard_by_loggers() == d_heard_before;
}

void scheduler_block::refuse_changes_by_air() const
{
    if (by_air()) {
        reject("sync",
               "trials agreed over the air cannot be restarted or given a new policy "
               "while they run");
    }
}

void scheduler_block::set_policy(const policy& hopping)
{
    refuse_changes_by_air();
    check_one_radio(hopping);
    if (hopping.channels() != d_channels) {
        reject("p", "must keep the " + std::to_string(d_channels) + " channels");
    }
    if (hopping.info() != nullptr && !hopping.info()->make) {
        reject("policy",
               "only describes " + hopping.name() +
                   ", and does not have its code; load the plug-in, and make the policy "
                   "from it");
    }
    const std::lock_guard lock(d_command_mutex);
    d_next_policy = hopping;
}

// Every block is started before any handles a message. So by the time the wake-up is
// handled, the others have said what they say on starting.
bool scheduler_block::start()
{
    d_keeper.keep(*this);
    d_plan_out.start(*this, port::plan());
    d_sync_out.start(*this, port::sync_out());
    if (const pmt::pmt_t invited = message_subscribers(port::ready());
        !pmt::equal(invited, std::exchange(d_invited, invited))) {
        d_node.withdraw_invitations();
    }
    d_modem.reset();
    for (const auto& [block, input] : subscribers_of(*this, port::ready())) {
        if (const auto modem = std::dynamic_pointer_cast<link_user>(block)) {
            d_modem = modem;
        }
    }
    if (!d_begun) {
        d_heard_before = nodes_heard_by_loggers();
    }
    if (!d_begun && by_air()) {
        announce();
    } else if (!d_begun) {
        d_sync_out.send(message::encode({ message::sync{ self(), {}, false } }));
    }
    _post(port::result(), pmt::PMT_T);
    return true;
}

// Two nodes on radios end at different times, and a logger that they share waits for
// both.
bool scheduler_block::stop()
{
    if (d_begun && is_unlogged()) {
        warn_of_idle_loggers(true);
    }
    if (has_run_out(*this)) {
        message_port_pub(port::ready(), pmt::PMT_EOF);
        d_plan_out.send(
            pmt::PMT_EOF); // if its input ended, its radio would wait for ever
    }
    if (by_air()) {
        publish(message::stopped_event{ static_cast<std::uint32_t>(node_id()) });
    }
    return true;
}

void scheduler_block::on_result_port(const pmt::pmt_t& received)
{
    if (!pmt::eq(received, pmt::PMT_T)) {
        add_result(message::parse_result(received));
    } else if (!d_begun) {
        begin();
    }
    advance();
}

void scheduler_block::add_result(slot_result result)
{
    if (result.slot != d_next_result) {
        reject("slot", "is out of order");
    }
    d_next_result++;
    d_results.push_back(std::move(result));
}

void scheduler_block::on_sync(const pmt::pmt_t& received)
{
    for (message::sync& note : message::parse_sync(received)) {
        if (note.finished) {
            d_peer_finished = true;
        } else if (note.report) {
            if (is_wired() && note.report->node_id ==
                                  (d_peer ? d_peer->settings.node_id : referee_id)) {
                d_peer_notes.push_back(std::move(note));
            }
        } else if (note.is_referee) {
            d_has_referee |= !d_begun && !by_air();
        } else if (note.node && !d_begun && !by_air()) {
            d_introductions.push_back(*note.node);
        }
    }
    advance();
}

void scheduler_block::on_command(const pmt::pmt_t& received)
{
    refuse_changes_by_air();
    if (const auto hopping = message::parse_command(received)) {
        set_policy(*hopping);
    } else {
        d_node.restart();
    }
}

void scheduler_block::on_status(const pmt::pmt_t& received)
{
    d_node.note(message::parse_status(received));
    tell_user();
}

void scheduler_block::on_data(const pmt::pmt_t& received)
{
    if (pmt::is_eof_object(received)) {
        d_node.end_data();
    } else {
        d_node.send(message::parse_data(received));
    }
    tell_user();
}

void scheduler_block::begin()
{
    drain(port::sync_in());
    drain(port::status());
    d_begun = true;
    d_check_loggers_at = std::chrono::steady_clock::now() + std::chrono::seconds(2);
    try {
        if (d_introductions.size() + (d_has_referee ? 1 : 0) > 1) {
            reject("sync",
                   "can join only two nodes; wire more to the emulator's sync ports, and "
                   "not to each other");
        }
        if (d_settings.goal == goal::discover && !d_introductions.empty()) {
            reject("sync",
                   "the goal discover has no trials to share; leave the sync ports "
                   "unconnected");
        }
        if (d_has_referee) {
            d_node.set_peer(referee_id);
        }
        if (!d_introductions.empty()) {
            check_pair(self(), d_introductions.front());
            d_peer = d_introductions.front();
            d_node.set_peer(d_peer->settings.node_id);
        }
        if (!by_air()) {
            announce();
        }
        for (std::int64_t slot = 0; slot < d_settings.lead_slots; slot++) {
            d_new_plans.push_back(d_node.plan());
        }
    } catch (const std::exception& error) {
        message::report_failure(*this, error.what());
        finish();
    }
}

// A slot closes only with both nodes' reports in, so neither can get ahead.
void scheduler_block::advance()
{
    try {
        while (d_begun && !d_ended) {
            if (!d_reported.empty() && (!is_wired() || !d_peer_notes.empty())) {
                close_slot();
            } else if (!d_results.empty() && d_node.can_hear()) {
                report_slot();
            } else if (is_wired() && d_peer_finished && d_peer_notes.empty()) {
                finish(); // the peer has failed, and has said why
            } else {
                break;
            }
        }
    } catch (const std::runtime_error& error) {
        message::report_failure(*this, error.what());
        finish();
    }
    if (!d_notes.empty()) {
        d_sync_out.send(message::encode(std::exchange(d_notes, {})));
    }
    if (!d_new_plans.empty()) {
        deliver(d_new_plans);
        d_new_plans.clear();
    }
    // A cycle of messages does not end by itself. The last to finish has sent its last
    // event, so the logger misses nothing.
    if (has_ended()) {
        d_plan_out.send(pmt::PMT_EOF);
        _post(port::system(), pmt::cons(key::done(), pmt::from_long(1)));
    }
}

void scheduler_block::report_slot()
{
    // A report of lost samples was sent before this result, but to another queue.
    drain(port::status());
    std::optional<policy> changed;
    {
        const std::lock_guard lock(d_command_mutex);
        changed = std::exchange(d_next_policy, std::nullopt);
    }
    if (changed) {
        d_node.restart(changed);
    }
    d_slot = d_results.front().slot;
    message::sync note{ {}, d_node.hear(std::move(d_results.front())), false };
    d_results.pop_front();
    d_reported.push_back(changed.has_value());
    if (changed) {
        note.node = self();
    }
    if (!by_air()) {
        d_notes.push_back(std::move(note));
    }
    report_link();
}

void scheduler_block::close_slot()
{
    message::sync peer;
    if (is_wired()) {
        peer = std::move(d_peer_notes.front());
        d_peer_notes.pop_front();
    }
    const bool policy_changed = d_reported.front();
    d_reported.pop_front();
    for (const trial_record& record : d_node.close(peer.report)) {
        if (!d_has_referee) {
            publish(message::trial_event{
                static_cast<std::uint32_t>(node_id()), record, d_node.peer_id() });
        }
        if (d_check_loggers_at &&
            std::chrono::steady_clock::now() > *d_check_loggers_at) {
            d_check_loggers_at.reset();
            warn_of_idle_loggers(is_unlogged());
        }
    }
    if (peer.node) {
        d_peer = peer.node;
    }
    if (peer.node || policy_changed) {
        announce();
    }
    d_node.finish_trial();
    report_link();
    if (d_node.complete()) {
        tell_user();
        finish();
        return;
    }
    invite_data();
    d_new_plans.push_back(d_node.plan());
    report_link();
    tell_user();
}

// A packet modem answers within the call, so its burst is in time for the next plan.
void scheduler_block::invite_data()
{
    if (const auto modem = d_modem.lock()) {
        d_node.use_link(modem->on_slot({ seconds(), d_node.link().has_value() }));
    }
    while (!pmt::is_null(d_invited)) {
        drain(port::data_in());
        const auto waiting = d_node.invite();
        if (!waiting) {
            return;
        }
        message_port_pub(port::ready(),
                         message::encode(message::invitation{
                             d_settings.max_data_samples(), *waiting }));
    }
}

void scheduler_block::finish()
{
    d_ended = true;
    d_notes.push_back({ {}, {}, true });
}

void scheduler_block::deliver(std::vector<slot_plan>& plans)
{
    for (const slot_plan& plan : plans) {
        d_plan_out.send(message::encode(plan));
    }
}

void scheduler_block::publish(const message::event& event)
{
    message_port_pub(port::events(), message::encode(event));
}

void scheduler_block::announce()
{
    if (d_has_referee) {
        return;
    }
    message::settings_event event{ d_node.trial(), { "", { self() }, {}, {} } };
    if (d_peer) {
        auto& nodes = event.part.nodes;
        nodes.insert(d_peer->settings.node_id < node_id() ? nodes.begin() : nodes.end(),
                     *d_peer);
    }
    publish(event);
}

double scheduler_block::seconds() const
{
    return static_cast<double>((d_slot + 1) * d_settings.slot_samples()) /
           d_settings.sample_rate;
}

void scheduler_block::report_link()
{
    const auto link = d_node.link();
    if (link.has_value() != d_link.has_value()) {
        message_port_pub(
            port::link(),
            message::encode(link ? *link : *d_link, link.has_value(), seconds()));
        message_port_pub(
            port::channel(),
            pmt::cons(key::channel(), pmt::from_long(link ? long(link->channel) : -1L)));
        d_link = link;
    }
}

void scheduler_block::tell_user()
{
    for (const std::string& warning : d_node.take_warnings()) {
        d_logger->warn("{:s}", warning);
    }
    for (const neighbour_news& news : d_node.take_neighbours()) {
        message_port_pub(port::neighbours(), message::encode(news));
    }
    for (const first_hearing& heard : d_node.take_hearings()) {
        publish(heard);
    }
    for (const dropped_burst& burst : d_node.take_dropped()) {
        message_port_pub(port::dropped(), message::encode(burst));
        // A packet modem counts what it loses.
        if (pmt::is_null(message_subscribers(port::dropped())) && d_modem.expired() &&
            d_drops_logged.insert(burst.reason).second) {
            d_logger->warn(
                "dropped a burst of {:d} samples: {:s}; the port dropped reports "
                "each one",
                burst.samples,
                message::explain(burst.reason, d_settings));
        }
    }
}

hop_scheduler::sptr hop_scheduler::make(const policy& hopping,
                                        const node_settings& settings)
{
    return gnuradio::make_block_sptr<scheduler_block>(hopping, settings);
}

} // namespace gr::rendezvous
