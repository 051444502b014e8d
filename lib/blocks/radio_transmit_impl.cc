// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_input.h"
#include "blocks/frontend_blocks.h"
#include "blocks/outlive_reporters.h"
#include "blocks/pending_output.h"
#include "blocks/plan_queue.h"
#include "blocks/scheduler_internals.h"
#include "messages/symbols.h"
#include "messages/uhd_messages.h"
#include "radio/burst_ledger.h"
#include "radio/host_pace.h"

#include <gnuradio/io_signature.h>

namespace gr::rendezvous {
namespace {

class radio_transmit_impl : public gr::block
{
public:
    radio_transmit_impl(std::shared_ptr<radio_state> state,
                        const std::optional<imposition>& imposed)
        : gr::block("radio_transmit",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_state(std::move(state)),
          d_settings(d_state->settings),
          d_input(d_feed)
    {
        if (imposed) {
            d_imposed.emplace(*imposed);
        }
        set_tag_propagation_policy(TPP_DONT);
        // Room for whole bursts saves waking the sink for each piece. The setter for this
        // would print to standard output.
        d_min_output_buffer.assign(
            1,
            std::lround(4 * beacon_samples * d_settings.device_rate() /
                        d_settings.sample_rate));
        message_port_register_in(port::plan());
        set_msg_handler(
            port::plan(),
            [enqueue = d_queue.handler(d_logger, port::plan())](const auto& received) {
                if (!pmt::eq(received, pmt::PMT_T)) {
                    enqueue(received);
                }
            });
        message_port_register_in(port::async_msgs());
        set_msg_handler(
            port::async_msgs(),
            guarded(d_logger, port::async_msgs(), [this](const auto& received) {
                on_report(message::parse_burst_report(received));
            }));
        message_port_register_out(port::status());
    }

    // A restart loses the bursts and the tunes that were on their way to the device.
    bool start() override
    {
        d_state->running = true;
        d_keeper.keep(*this);
        outlive_reporters(*this, shared_from_this());
        d_input.recover(*this, 0);
        if (d_clock && !is_fed_directly(*this, 0) && !d_feed.resume()) {
            message_port_pub(
                port::status(),
                pmt::intern(std::string("tx: ") + burst_feed::cannot_resume));
        }
        d_burst.discard();
        d_channel.reset();
        if (const auto lost = d_ledger.write_off()) {
            report(*lost);
        }
        return true;
    }

    bool stop() override
    {
        unread_input::save(*this);
        keep_large_buffers(*this);
        d_state->running = false;
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = d_queue.ended || !d_burst.empty() || can_begin() ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_queue.ended) {
            return WORK_DONE;
        }
        get_tags_in_window(d_tags, 0, 0, ninput_items[0]);
        d_input.add(input_items[0], ninput_items[0], d_tags, nitems_read(0));
        consume(0, ninput_items[0]);
        while (d_burst.empty() && can_begin()) {
            if (is_sounding()) {
                send(d_state->script.steps()[d_step].order,
                     d_state->script.burst(d_step));
                d_step++;
            } else {
                carry_out(d_queue.plans.front());
                d_queue.plans.pop_front();
            }
        }
        d_input.report_foreign(*d_logger);
        return d_burst.send(output_items[0], noutput_items);
    }

private:
    bool is_sounding() const { return d_step < d_state->script.steps().size(); }

    bool can_begin()
    {
        // An X3x0's DUC holds 32 timed commands, and may lose more without a word.
        constexpr std::size_t most_waiting_hops = 30;
        d_clock = d_state->clock.get();
        if (!d_clock) {
            return false;
        }
        while (!d_waiting_hops.empty() && d_waiting_hops.front() <= d_clock->received) {
            d_waiting_hops.pop_front();
        }
        return d_waiting_hops.size() < most_waiting_hops &&
               (is_sounding() ||
                (!d_queue.plans.empty() && d_feed.has(d_queue.plans.front())));
    }

    void carry_out(const slot_plan& plan)
    {
        std::vector<gr_complex> burst;
        bool is_silenced = false;
        try {
            burst = d_feed.take(plan);
            is_silenced = d_imposed && plan.in_trial && plan.beacon &&
                          plan.channel < d_settings.frequencies.size() &&
                          !d_imposed->lets_through(plan);
        } catch (const std::exception& error) {
            message_port_pub(port::status(), pmt::intern(error.what()));
            return;
        }
        if (plan.channel >= d_settings.frequencies.size()) {
            return; // the receive side ends the run
        }
        burst_order order = order_for(plan);
        if (d_feed.was_lost()) {
            report({ fault::underflow, order.slot });
        }
        if (!plan.beacon) {
            keep_time(plan, order);
            return;
        }
        // A shut gate still sends its zeros, so that the device keeps accounting for
        // time.
        if (is_silenced) {
            std::fill(burst.begin(), burst.end(), gr_complex());
        }
        d_last_end = order.start + plan.burst_samples();
        order.next_start = std::max(order.next_start, d_last_end + plan.guard_samples);
        send(order, burst);
        if (d_clock->received > 0) {
            watch_pace(static_cast<double>(plan.start_sample) / plan.sample_rate);
        }
    }

    // A silent slot has a few zeros. A tune needs a burst to travel on, and a device
    // cannot otherwise tell a silent host from a slow one. The zeros switch the
    // transmitter on, so without a tune they lie in the slot's last guard.
    void keep_time(const slot_plan& plan, burst_order& order)
    {
        const bool is_idle = plan.deaf.end == plan.samples;
        if (is_idle) {
            order.tunes.clear();
        }
        order.next_start = order.slot.end;
        order.start =
            order.slot.end -
            std::max<std::int64_t>(plan.guard_samples / 2, 2 * channel_filter_reach + 2);
        if (!order.tunes.empty()) {
            order.start = plan.start_sample + plan.samples / 2;
        }
        if (order.start > d_last_end + plan.guard_samples) {
            send(order, std::vector<gr_complex>(1));
        }
    }

    burst_order order_for(const slot_plan& plan)
    {
        const std::int64_t end = plan.start_sample + plan.samples;
        burst_order order{ { plan.start_sample, end },
                           plan.channel,
                           plan.start_sample + plan.beacon_start,
                           end + plan.guard_samples / 2,
                           {} };
        if (d_settings.hop != hop_mode::baseband && d_channel != plan.channel) {
            const radio_timing timing =
                d_state->findings.with([&](const radio_findings& found) {
                    return timing_for(plan, found.sounded, d_settings.hop);
                });
            order.tunes = {
                { plan.start_sample + timing.receiver_tune, true, plan.channel },
                { plan.start_sample + timing.sender_tune, false, plan.channel }
            };
            if (timing.sender_tune < timing.receiver_tune) {
                std::swap(order.tunes.front(), order.tunes.back());
            }
        }
        return order;
    }

    void send(const burst_order& order, const std::vector<gr_complex>& samples)
    {
        const bool tunes = !order.tunes.empty();
        if (order.padded_start() - channel_filter_reach <= d_clock->received) {
            report({ tunes ? fault::late_tune : fault::late_burst, order.slot });
            return;
        }
        if (!d_shaper) {
            d_shaper.emplace(stream_layout(d_settings, d_clock->device_rate));
        }
        std::vector<gr_complex>& burst = d_burst.refill();
        const double start = d_shaper->shape(
            order, samples.data(), static_cast<int>(samples.size()), burst);

        const std::uint64_t at = nitems_written(0);
        for (const timed_tune& tune : order.tunes) {
            const double seconds = static_cast<double>(tune.at) / d_settings.sample_rate;
            add_item_tag(0,
                         at,
                         key::tx_command(),
                         message::encode_tune(d_settings,
                                              tune.channel,
                                              d_clock->origin.plus(seconds),
                                              tune.of_receiver ? "RX" : "TX"));
        }
        if (tunes) {
            d_waiting_hops.push_back(order.tunes.back().at);
            d_channel = is_sounding() ? std::nullopt : std::optional(order.channel);
        }
        add_item_tag(
            0, at, key::packet_len(), pmt::from_long(static_cast<long>(burst.size())));
        add_item_tag(
            0, at, key::tx_time(), message::encode_time(d_clock->origin.plus(start)));
        d_ledger.add(order);
    }

    void watch_pace(double seconds)
    {
        d_pace.reach(seconds);
        const std::uint64_t reports =
            d_state->findings.with([this](radio_findings& found) {
                found.backlog_seconds = d_pace.worst_backlog();
                found.wall_lag_seconds = d_pace.lag();
                return found.burst_reports;
            });
        // gr-uhd may hold a report for 100 ms, and a device's clock need not keep to the
        // wall's.
        if (reports == 0 && seconds > 2.0 && d_pace.wall_seconds() > 0.3 &&
            !d_state->thorough && !std::exchange(d_warned, true)) {
            d_logger->warn("no burst reports have come from the device, so a trial in "
                           "which a beacon is lost will not be marked as spoilt; is the "
                           "sink's async_msgs connected?");
        }
    }

    void on_report(const message::burst_report& news)
    {
        if (d_clock = d_state->clock.get(); !d_clock) {
            return;
        }
        d_state->findings.with([](radio_findings& found) { found.burst_reports++; });
        const auto settled = d_ledger.settle(
            news.time
                ? std::llround(news.time->since(d_clock->origin) * d_settings.sample_rate)
                : d_clock->received,
            news.problem);
        if (settled) {
            report(*settled);
        }
    }

    // No slots are planned while samples are lost, so an overflow that outlasts the lead
    // makes bursts late too. It is the overflow that needs curing.
    void report(radio_report what)
    {
        constexpr double catching_up_seconds = 0.05;
        what.of_bursts = true;
        if ((what.kind == fault::late_burst || what.kind == fault::late_tune) &&
            d_clock->lost && what.span.end > d_clock->lost->first &&
            static_cast<double>(what.span.first - d_clock->lost->end) <
                catching_up_seconds * d_settings.sample_rate) {
            what.kind = fault::overflow;
        } else {
            d_state->count(what);
        }
        message_port_pub(port::status(), message::encode(what));
    }

    const std::shared_ptr<radio_state> d_state;
    const radio_settings& d_settings;
    std::optional<clock_reading> d_clock;
    std::optional<imposed_air> d_imposed;
    plan_queue d_queue;
    std::size_t d_step = 0; //!< of the sounding
    burst_feed d_feed;
    burst_input d_input;
    std::vector<tag_t> d_tags;
    std::int64_t d_last_end = 0; //!< of the node's last burst
    std::optional<burst_shaper> d_shaper;
    pending_output d_burst;
    std::optional<std::uint32_t> d_channel; //!< that the device is tuned to
    std::deque<std::int64_t> d_waiting_hops;
    burst_ledger d_ledger;
    host_pace d_pace;
    detail_keeper d_keeper;
    bool d_warned = false;
};

} // namespace

gr::block_sptr make_radio_transmit(std::shared_ptr<radio_state> state,
                                   const std::optional<imposition>& imposed)
{
    return gnuradio::make_block_sptr<radio_transmit_impl>(std::move(state), imposed);
}

} // namespace gr::rendezvous
