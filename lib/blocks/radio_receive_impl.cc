// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/delay_agreement.h"
#include "blocks/frontend_blocks.h"
#include "blocks/pending_output.h"
#include "blocks/plan_queue.h"
#include "blocks/scheduler_internals.h"
#include "blocks/stall_watch.h"
#include "log/json_fields.h"
#include "log/merge.h"
#include "messages/messages.h"
#include "messages/symbols.h"
#include "messages/uhd_messages.h"
#include "radio/slot_cutter.h"

#include <gnuradio/io_signature.h>
#include <Eigen/Core>
#include <boost/crc.hpp>
#include <chrono>

namespace gr::rendezvous {
namespace {

//! As a log has it.
run_description described(const radio_settings& settings,
                          const std::optional<imposition>& imposed)
{
    run_description part{ "radio", {}, {}, {}, { { settings } } };
    if (imposed) {
        part.emulator = emulator_description{ imposed->model, imposed->network };
        node_settings crowd;
        crowd.seed = settings.seed;
        for (crowd.node_id = 3; crowd.node_id <= imposed->network.nodes;
             crowd.node_id++) {
            part.crowd.push_back({ crowd, imposed->crowd.value() });
        }
    }
    return part;
}

radio_identity identity_of(const run_description& part)
{
    const radio_settings& settings = part.radios.front().settings;
    const auto& imposed = part.emulator;
    const auto digest = [](const std::string& text) {
        boost::crc_32_type sum;
        sum.process_bytes(text.data(), text.size());
        return sum.checksum();
    };
    return { digest(json(settings.frequencies).dump()),
             digest(imposed ? imposed->model.to_json() + network_text(part) : ""),
             digest(imposed ? std::to_string(settings.seed) : "") };
}

//! A source finds that its readers have ended only by filling its buffer, which one that
//! has stalled never does.
void end_sources(gr::block& block)
{
    const block_detail_sptr detail = block.detail();
    if (detail->ninputs() == 0) {
        block._post(port::system(), pmt::cons(key::done(), pmt::from_long(1)));
    }
    for (int input = 0; input < detail->ninputs(); input++) {
        end_sources(*detail->input(input)->buffer()->link());
    }
}

class radio_receive_impl : public gr::block, public own_source
{
    using wall_clock = std::chrono::steady_clock;

public:
    radio_receive_impl(std::shared_ptr<radio_state> state,
                       std::optional<imposition> imposed,
                       std::function<void()> start_device)
        : gr::block("radio_receive",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_state(std::move(state)),
          d_settings(d_state->settings),
          d_imposition(std::move(imposed)),
          d_start_device(std::move(start_device)),
          d_listener(d_state->script, d_settings.frequencies.size())
    {
        set_tag_propagation_policy(TPP_DONT);
        // A host that has fallen behind catches up several slots at a time. The setter
        // for this would print to standard output.
        d_min_output_buffer.assign(1, 1L << 15U);
        for (const auto& out :
             { port::transmit_plan(), port::status(), port::events() }) {
            message_port_register_out(out);
        }
        message_port_register_in(port::plan());
        set_msg_handler(port::plan(),
                        [this, enqueue = d_queue.handler(d_logger, port::plan())](
                            const auto& received) {
                            enqueue(received);
                            message_port_pub(port::transmit_plan(), received);
                        });
        message_port_register_in(port::transmit_status());
        set_msg_handler(port::transmit_status(), [this](const auto& report) {
            if (pmt::is_symbol(report)) {
                d_transmit_failure = pmt::symbol_to_string(report);
            } else {
                message_port_pub(port::status(), report);
            }
        });
    }

    // This is the one call that a block gets before the scheduler has any threads. An
    // exception in a block's start() would leave the others waiting for it for ever.
    bool check_topology(int /*ninputs*/, int /*noutputs*/) override
    {
        d_starting_since = wall_clock::now();
        d_start_device();
        return true;
    }

    bool start() override
    {
        d_last_delivery = wall_clock::now();
        d_untimed_from = 0;
        d_stamper.start(*this, 0);
        if (!std::exchange(d_begun, true)) {
            const run_description part = described(d_settings, d_imposition);
            publish(message::settings_event{ 0, part, radio_id() });
            radio_report introduction;
            introduction.identity = identity_of(part);
            message_port_pub(port::status(), message::encode(introduction));
        }
        return true;
    }

    bool stop() override
    {
        unread_input::save(*this);
        keep_large_buffers(*this);
        return true;
    }

    // The scheduler asks again four times a second while there is no input.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = d_queue.ended || !d_slot.empty() || has_stalled() ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_queue.ended) {
            return WORK_DONE;
        }
        try {
            if (!d_transmit_failure.empty()) {
                throw std::runtime_error(d_transmit_failure);
            }
            if (ninput_items[0] > 0) {
                d_last_delivery = wall_clock::now();
            } else if (has_stalled()) {
                d_state->findings.with(
                    [](radio_findings& found) { found.has_stalled = true; });
                throw std::runtime_error("the device has delivered no samples for " +
                                         show(d_settings.stall_seconds) + " s");
            }
            if (d_slot.empty() && ninput_items[0] > 0) {
                take(static_cast<const gr_complex*>(input_items[0]), ninput_items[0]);
            }
        } catch (const std::exception& error) {
            message::report_failure(*this, error.what());
            end_sources(*this);
            return WORK_DONE;
        }
        return d_slot.send(output_items[0], noutput_items);
    }

private:
    std::uint64_t radio_id() const { return unique_id(); }

    void publish(const message::event& event)
    {
        message_port_pub(port::events(), message::encode(event));
    }

    void wake_transmit() { message_port_pub(port::transmit_plan(), pmt::PMT_T); }

    bool is_sounding() const { return d_step < d_state->script.steps().size(); }

    bool has_stalled() const
    {
        return std::chrono::duration<double>(wall_clock::now() - d_last_delivery)
                   .count() > d_settings.stall_seconds;
    }

    //! Reads any time tag on the first sample; returns how many samples precede the next.
    int read_time(int available)
    {
        get_tags_in_window(d_tags, 0, 0, available, key::rx_time());
        for (const tag_t& tag : d_tags) {
            if (tag.offset > nitems_read(0)) {
                available =
                    std::min(available, static_cast<int>(tag.offset - nitems_read(0)));
            } else if (tag.offset >= d_untimed_from) {
                const device_time time = message::parse_time(tag.value);
                d_cutter ? resume_at(time) : begin_at(time);
                d_untimed_from = tag.offset + 1;
            }
        }
        if (!d_cutter) {
            throw std::runtime_error(
                "the device's samples have no rx_time tag, so bursts cannot be timed");
        }
        return available;
    }

    void begin_at(const device_time& time)
    {
        // Time for the first bursts to reach the device.
        constexpr double start_up_seconds = 0.1;
        // A device makes the nearest rate that it can, and says which.
        std::vector<tag_t> rates;
        get_tags_in_window(rates, 0, 0, 1, key::rx_rate());
        const stream_layout layout(d_settings,
                                   rates.empty() ? d_settings.device_rate()
                                                 : pmt::to_double(rates.back().value));
        const double sounding_samples =
            -layout.ratio() *
            static_cast<double>(d_state->script.steps().front().order.slot.first);
        // The first samples may have waited for as long as the flowgraph took to start.
        // Allowing for that in whole cycles keeps two radios' turns apart.
        const std::chrono::duration<double> waited = wall_clock::now() - d_starting_since;
        const double cycles =
            std::ceil(std::max(0.0, waited.count() - start_up_seconds / 2) *
                      layout.rate() / (3.0 * sounding_samples));
        const double ahead = std::round(
            start_up_seconds * layout.rate() + 3.0 * cycles * sounding_samples +
            (d_state->sounds_second ? 2.5 : 1.0) * sounding_samples);
        d_cutter.emplace(layout, -std::llround(ahead));
        d_clock = { time.plus(ahead / layout.rate()), layout.rate(), 0, std::nullopt };
        share_clock(0);
        wake_transmit();
    }

    void resume_at(const device_time& time)
    {
        const double rate = d_clock.device_rate;
        const double position = time.since(d_clock.origin) * rate;
        const double jump = position - static_cast<double>(d_cutter->arriving());
        if (jump < -1.0 || jump > 60.0 * rate) {
            throw std::runtime_error("the device's time jumped by " + show(jump / rate) +
                                     " s");
        }
        if (jump >= 1.0) {
            d_clock.lost = { d_cutter->in_channel_samples(d_cutter->arriving()) -
                                 std::llround(d_timing.delay),
                             d_cutter->in_channel_samples(std::llround(position)) + 1 };
            const radio_report lost{ fault::overflow, *d_clock.lost };
            d_state->count(lost);
            message_port_pub(port::status(), message::encode(lost));
        }
        d_cutter->jump_to(std::llround(position));
    }

    void share_clock(int waiting)
    {
        d_clock.received = d_cutter->in_channel_samples(d_cutter->arriving() + waiting);
        d_state->clock.with([this](auto& shared) { shared = d_clock; });
    }

    //! Of the \p count samples that were last taken.
    void note_peak(const gr_complex* in, std::int64_t count)
    {
        static constexpr float full_scale = 0.977F;
        const auto values =
            Eigen::ArrayXf::Map(reinterpret_cast<const float*>(in), 2 * count);
        const float peak = values.abs().maxCoeff();
        std::uint64_t clipped = 0;
        if (peak > full_scale) {
            // The node's own beacon leaks in, and may clip without harm.
            const auto values_before = [&](std::int64_t channel_sample) {
                const std::int64_t start = d_cutter->arriving() - count;
                return 2 *
                       std::clamp<std::int64_t>(
                           d_cutter->in_device_samples(channel_sample) - start, 0, count);
            };
            const auto count_in = [](const auto& part) {
                return (part.abs() > full_scale).template cast<std::int32_t>().sum();
            };
            const std::int64_t own_first = values_before(d_own_burst.first);
            const std::int64_t own_end =
                std::max(own_first, values_before(d_own_burst.end));
            clipped = count_in(values.head(own_first)) +
                      count_in(values.tail(2 * count - own_end));
        }
        d_state->findings.with([&](radio_findings& found) {
            found.peak = std::max(found.peak, peak);
            found.clipped += clipped;
        });
    }

    void take(const gr_complex* in, int available)
    {
        const int count = read_time(available);
        share_clock(count);
        if (!d_cutter->in_slot() && !begin_slot()) {
            wait_for_plans();
            return;
        }
        d_idle.progress();
        const std::int64_t taken = d_cutter->take(in, count);
        // A device may calibrate itself as its stream starts, with samples at full scale.
        if (taken > 0 && !is_sounding()) {
            note_peak(in, taken);
        }
        consume(0, static_cast<int>(taken));
        if (d_cutter->in_slot()) {
            return;
        }
        if (is_sounding()) {
            finish_step();
        } else {
            d_cutter->finish(d_slot.refill());
            if (d_busy) {
                add_item_tag(0,
                             nitems_written(0),
                             key::rendezvous_busy(),
                             message::encode(*d_busy));
            }
            if (d_stamper.wants(d_stamp)) {
                add_item_tag(0,
                             nitems_written(0),
                             key::rendezvous_slot(),
                             message::encode(d_stamp));
            }
        }
    }

    void wait_for_plans()
    {
        if (d_idle.seconds_idle() > stall_watch::limit_seconds &&
            !std::exchange(d_idle_reported, true)) {
            d_logger->warn(
                "no plan has come for {:g} s; check that the node's plan port is "
                "connected to this radio, and that the radio's rx goes back to the node",
                stall_watch::limit_seconds);
        }
        wait_for_news(*this);
    }

    void finish_step()
    {
        std::vector<gr_complex> received;
        d_cutter->finish(received);
        d_listener.hear(d_step++, received);
        wake_transmit();
        if (is_sounding()) {
            return;
        }
        const sounding_result& sounded = d_listener.result();
        d_state->findings.with([&](radio_findings& found) { found.sounded = sounded; });
        const double rate = d_settings.sample_rate;
        if (!sounded.delay) {
            message_port_pub(port::status(),
                             message::encode(radio_report{ {}, {}, true }));
        } else if (std::llround(*sounded.delay) > longest_delay(rate)) {
            throw std::runtime_error(
                "the radio's own signal was " + misaligned_by(*sounded.delay, rate) +
                ", and at most " +
                show(std::round(1e6 * static_cast<double>(longest_delay(rate)) / rate)) +
                " us can be removed");
        }
        if (sounded.tunes_obeyed == false && !d_state->thorough) {
            d_logger->warn("a radio still hears itself when tuned away, so it is not "
                           "following its tunes; hop in baseband instead");
        }
    }

    bool begin_slot()
    {
        if (is_sounding()) {
            const burst_order& order = d_state->script.steps()[d_step].order;
            slot_plan window;
            window.channel = order.channel;
            window.start_sample = order.slot.first;
            window.samples = order.slot.end - order.slot.first;
            d_cutter->begin(window, 0);
            return true;
        }
        if (d_queue.plans.empty()) {
            return false;
        }
        const slot_plan& plan = d_queue.plans.front();
        if (plan.sample_rate != d_settings.sample_rate) {
            reject("sample_rate", "differs between the node and its radio");
        }
        if (plan.channel >= d_settings.frequencies.size()) {
            reject("frequencies",
                   "has no entry for channel " + std::to_string(plan.channel));
        }
        if (const std::int64_t guard =
                guard_needed(plan, d_listener.result(), d_settings.hop);
            guard > plan.guard_samples) {
            d_state->findings.with(
                [=](radio_findings& found) { found.guard_needed = guard; });
            refuse_guard(plan, d_listener.result());
        }
        update_timing(plan);
        d_stamp = { plan.node_id, plan.start_sample, 0, 0, {} };
        d_busy = sense(plan);
        const std::int64_t delay = std::llround(d_timing.delay);
        const std::int64_t sent = plan.start_sample + delay + plan.beacon_start;
        d_own_burst = { sent - plan.guard_samples,
                        sent + plan.burst_samples() + plan.guard_samples };
        d_cutter->begin(plan, delay);
        d_queue.plans.pop_front();
        return true;
    }

    std::optional<busy_mark> sense(const slot_plan& plan)
    {
        if (!d_imposition || !plan.senses || !plan.in_trial) {
            return std::nullopt;
        }
        if (!d_imposed) {
            d_imposed.emplace(*d_imposition);
        }
        return busy_mark{ plan.start_sample, d_imposed->is_busy(plan) };
    }

    void update_timing(const slot_plan& plan)
    {
        const delay_source before = d_timing.source;
        d_timing = timing_for(plan, d_listener.result(), d_settings.hop);
        d_state->findings.with([&](radio_findings& found) {
            found.timing = d_timing;
            found.seconds = static_cast<double>(plan.start_sample) / plan.sample_rate;
        });
        if (plan.slot == 0 || d_timing.source != before) {
            publish(message::latency_event{ radio_id(),
                                            { plan.node_id,
                                              1e6 * d_timing.delay / plan.sample_rate,
                                              d_timing.source } });
        }
    }

    const std::shared_ptr<radio_state> d_state;
    const radio_settings& d_settings;
    const std::optional<imposition> d_imposition;
    const std::function<void()> d_start_device;
    wall_clock::time_point d_starting_since;
    std::optional<imposed_air> d_imposed;
    std::optional<busy_mark> d_busy; //!< of the slot being cut
    sample_range d_own_burst;        //!< where it leaks into that slot
    plan_queue d_queue;
    std::vector<tag_t> d_tags;
    std::uint64_t d_untimed_from = 0; //!< tags before this item have been read

    std::optional<slot_cutter> d_cutter; //!< empty until samples arrive
    clock_reading d_clock{};
    sounding_listener d_listener;
    std::size_t d_step = 0; //!< of the sounding
    radio_timing d_timing;
    bool d_begun = false;
    std::string d_transmit_failure;
    stall_watch d_idle;
    bool d_idle_reported = false;
    slot_stamper d_stamper;
    slot_stamp d_stamp; //!< of the slot being cut
    pending_output d_slot;
    wall_clock::time_point d_last_delivery;
};

} // namespace

gr::block_sptr make_radio_receive(std::shared_ptr<radio_state> state,
                                  const std::optional<imposition>& imposed,
                                  std::function<void()> start_device)
{
    return gnuradio::make_block_sptr<radio_receive_impl>(
        std::move(state), imposed, std::move(start_device));
}

} // namespace gr::rendezvous
