// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frontend_blocks.h"
#include "blocks/pending_output.h"
#include "blocks/plan_queue.h"
#include "blocks/symbols.h"
#include "blocks/uhd_messages.h"
#include "blocks/unread_input.h"
#include "model/state_process.h"
#include "radio/channelizer.h"

#include <gnuradio/io_signature.h>

namespace gr::rendezvous {
namespace {

class radio_transmit_impl : public gr::block
{
public:
    radio_transmit_impl(const radio_settings& settings,
                        const std::optional<channel_model>& model,
                        std::shared_ptr<device_clock> clock)
        : gr::block("radio_transmit",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_settings(settings),
          d_clock(std::move(clock)),
          d_offsets(channel_offsets(settings)),
          d_converter(width_of(settings))
    {
        if (model) {
            d_states.emplace(*model, settings.seed);
        }
        set_tag_propagation_policy(TPP_DONT);
        // Room for whole bursts saves waking the sink for each piece. The setter for this
        // would print to standard output.
        d_min_output_buffer.assign(1, 4L * beacon_samples * width_of(settings));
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
        const auto unread = d_unread.recover(*this, 0);
        d_unclaimed.insert(d_unclaimed.end(), unread.begin(), unread.end());
        d_burst.discard();
        d_channel.reset();
        if (!d_unaccounted.empty()) {
            report(
                { fault::underflow,
                  { d_unaccounted.front().slot.first, d_unaccounted.back().slot.end } });
            d_unaccounted.clear();
        }
        return true;
    }

    bool stop() override
    {
        unread_input::save(*this);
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
        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        d_unclaimed.insert(d_unclaimed.end(), in, in + ninput_items[0]);
        consume(0, ninput_items[0]);
        for (; d_burst.empty() && can_begin(); d_queue.plans.pop_front()) {
            if (const slot_plan& plan = d_queue.plans.front(); plan.beacon) {
                begin_burst(plan, *d_clock->get());
                d_unclaimed.erase(d_unclaimed.begin(),
                                  d_unclaimed.begin() + beacon_samples);
            }
        }
        return d_burst.send(output_items[0], noutput_items);
    }

private:
    struct sent_burst {
        sample_range slot;
        bool tuned;
    };

    bool can_begin() const
    {
        return !d_queue.plans.empty() && d_clock->get() &&
               (!d_queue.plans.front().beacon || d_unclaimed.size() >= beacon_samples);
    }

    // Nothing reports a late tune. So a burst that follows one is padded to start with
    // the tune, and the device reports that as late instead.
    void begin_burst(const slot_plan& plan, const device_clock::reading& clock)
    {
        if (plan.channel >= d_offsets.size()) {
            return; // the receive side ends the run
        }
        const bool in_baseband = d_settings.hop == hop_mode::baseband;
        const bool tunes = !in_baseband && d_channel != plan.channel;
        const std::int64_t beacon = plan.start_sample + plan.beacon_start;
        const std::int64_t start =
            tunes ? plan.start_sample : beacon - (in_baseband ? channel_filter_reach : 0);
        const sample_range slot{ plan.start_sample, plan.start_sample + plan.samples };
        if (start <= clock.received) {
            report({ tunes ? fault::late_tune : fault::late_burst, slot });
            return;
        }

        // A shut gate still sends its zeros, so that the device keeps accounting for
        // time.
        if (d_states && plan.in_trial &&
            !d_states->passes(plan.trial, plan.channel, plan.trial_slot)) {
            std::fill_n(d_unclaimed.begin(), beacon_samples, gr_complex());
        }
        std::vector<gr_complex>& burst = d_burst.refill();
        if (in_baseband) {
            d_converter.convert(
                d_unclaimed.data(), beacon_samples, d_offsets[plan.channel], burst);
        } else {
            burst.assign(beacon - start, gr_complex());
            burst.insert(
                burst.end(), d_unclaimed.begin(), d_unclaimed.begin() + beacon_samples);
        }

        const device_time time =
            clock.origin.plus(static_cast<double>(start) / plan.sample_rate);
        const std::uint64_t at = nitems_written(0);
        if (tunes) {
            for (const char* direction : { "RX", "TX" }) {
                add_item_tag(
                    0,
                    at,
                    key::tx_command(),
                    message::encode_tune(d_settings, plan.channel, time, direction));
            }
            d_channel = plan.channel;
        }
        add_item_tag(
            0, at, key::packet_len(), pmt::from_long(static_cast<long>(burst.size())));
        add_item_tag(0, at, key::tx_time(), message::encode_time(time));

        constexpr std::size_t most_unaccounted = 4096;
        d_unaccounted.push_back({ slot, tunes });
        if (d_unaccounted.size() > most_unaccounted) {
            d_unaccounted.pop_front();
        }
    }

    // A report carries the time at which it arose, which for a late burst is after the
    // burst's own. Each burst since the last good one is taken to have been hit.
    void on_report(const message::burst_report& news)
    {
        const auto clock = d_clock->get();
        if (!clock) {
            return;
        }
        const std::int64_t at =
            news.time
                ? std::llround(news.time->since(clock->origin) * d_settings.sample_rate)
                : clock->received;
        std::optional<sample_range> span;
        bool tuned = false;
        for (; !d_unaccounted.empty() && d_unaccounted.front().slot.first < at;
             d_unaccounted.pop_front()) {
            const sent_burst& burst = d_unaccounted.front();
            span = sample_range{ span ? span->first : burst.slot.first, burst.slot.end };
            tuned |= burst.tuned;
        }
        if (!news.problem) {
            report({ std::nullopt, { at, at } });
        } else {
            report({ tuned && news.problem == fault::late_burst ? fault::late_tune
                                                                : news.problem,
                     span.value_or(sample_range{ at - 1, at }) });
        }
    }

    void report(const radio_report& what)
    {
        message_port_pub(port::status(), message::encode(what));
    }

    const radio_settings d_settings;
    const std::shared_ptr<device_clock> d_clock;
    const std::vector<double> d_offsets;
    std::optional<state_process> d_states;
    plan_queue d_queue;
    unread_input d_unread;
    up_converter d_converter;
    std::vector<gr_complex> d_unclaimed;
    pending_output d_burst;
    std::optional<std::uint32_t> d_channel; //!< that the device is tuned to
    std::deque<sent_burst> d_unaccounted;
};

} // namespace

gr::block_sptr make_radio_transmit(const radio_settings& settings,
                                   const std::optional<channel_model>& model,
                                   std::shared_ptr<device_clock> clock)
{
    return gnuradio::make_block_sptr<radio_transmit_impl>(
        settings, model, std::move(clock));
}

} // namespace gr::rendezvous
