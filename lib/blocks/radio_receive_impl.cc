// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frontend_blocks.h"
#include "blocks/messages.h"
#include "blocks/pending_output.h"
#include "blocks/plan_queue.h"
#include "blocks/symbols.h"
#include "blocks/uhd_messages.h"
#include "blocks/unread_input.h"
#include "blocks/wait_for_news.h"
#include "radio/channelizer.h"

#include <gnuradio/io_signature.h>
#include <chrono>

namespace gr::rendezvous {
namespace {

class radio_receive_impl : public gr::block
{
    using wall_clock = std::chrono::steady_clock;

public:
    radio_receive_impl(const radio_settings& settings,
                       std::optional<channel_model> model,
                       std::shared_ptr<device_clock> clock)
        : gr::block("radio_receive",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_settings(settings),
          d_model(std::move(model)),
          d_clock(std::move(clock)),
          d_width(width_of(settings)),
          d_offsets(channel_offsets(settings)),
          d_converter(d_width)
    {
        set_tag_propagation_policy(TPP_DONT);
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
            message_port_pub(port::status(), report);
        });
    }

    bool start() override
    {
        d_last_delivery = wall_clock::now();
        d_untimed_from = 0;
        if (!std::exchange(d_begun, true)) {
            run_description part{ "radio", {}, {}, {}, { d_settings } };
            if (d_model) {
                part.emulator = emulator_description{ *d_model, {} };
                part.emulator->settings.seed = d_settings.seed;
            }
            message_port_pub(port::events(),
                             message::encode(message::settings_event{ 0, part }));
        }
        return true;
    }

    bool stop() override
    {
        unread_input::save(*this);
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
            if (ninput_items[0] > 0) {
                d_last_delivery = wall_clock::now();
            } else if (has_stalled()) {
                throw std::runtime_error("the device has delivered no samples for " +
                                         show(d_settings.stall_seconds) + " s");
            }
            if (d_slot.empty() && ninput_items[0] > 0) {
                take(static_cast<const gr_complex*>(input_items[0]), ninput_items[0]);
            }
        } catch (const std::exception& error) {
            message::report_failure(*this, error.what());
            return WORK_DONE;
        }
        return d_slot.send(output_items[0], noutput_items);
    }

private:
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
                set_time(message::parse_time(tag.value));
                d_untimed_from = tag.offset + 1;
            }
        }
        if (!d_origin) {
            throw std::runtime_error(
                "the device's samples have no rx_time tag, so bursts cannot be timed");
        }
        return available;
    }

    void set_time(const device_time& time)
    {
        // Time for the first bursts to reach the device.
        constexpr double start_up_seconds = 0.1;
        const bool first = !d_origin;
        const double rate = d_settings.device_rate();
        if (first) {
            d_origin = time.plus(std::round(start_up_seconds * rate) / rate);
        }
        const double position = time.since(*d_origin) * rate;
        const double jump = position - static_cast<double>(d_arriving);
        if (!first && (jump < -1.0 || jump > 60.0 * rate)) {
            throw std::runtime_error("the device's time jumped by " + show(jump / rate) +
                                     " s");
        }
        if (!first && jump >= 1.0) {
            const radio_report lost{ fault::overflow,
                                     { d_arriving / d_width,
                                       std::llround(position) / d_width + 1 } };
            message_port_pub(port::status(), message::encode(lost));
        }
        d_arriving = std::llround(position);
    }

    void take(const gr_complex* in, int available)
    {
        const int count = read_time(available);
        const bool was_set = d_clock->get().has_value();
        d_clock->set({ *d_origin, (d_arriving + count) / d_width });
        if (!was_set) {
            message_port_pub(port::transmit_plan(), pmt::PMT_T); // wakes the other side
        }
        if (!d_in_slot && !begin_slot()) {
            wait_for_news(*this);
            return;
        }

        // Samples before the slot are dropped, and any that it has missed are silence.
        const std::int64_t needed_next = d_slot_end - d_converter.missing();
        const std::int64_t early =
            std::clamp<std::int64_t>(needed_next - d_arriving, 0, count);
        d_converter.push(
            nullptr,
            std::clamp<std::int64_t>(d_arriving - needed_next, 0, d_converter.missing()));
        const std::int64_t used = std::min(count - early, d_converter.missing());
        d_converter.push(in + early, used);
        d_arriving += early + used;
        consume(0, static_cast<int>(early + used));
        if (d_converter.missing() == 0) {
            d_converter.finish(d_slot.refill());
            d_in_slot = false;
        }
    }

    bool begin_slot()
    {
        if (d_queue.plans.empty()) {
            return false;
        }
        const slot_plan& plan = d_queue.plans.front();
        if (plan.sample_rate != d_settings.sample_rate) {
            reject("sample_rate", "differs between the node and its radio");
        }
        if (plan.channel >= d_offsets.size()) {
            reject("frequencies",
                   "has no entry for channel " + std::to_string(plan.channel));
        }
        d_converter.begin(plan, d_offsets[plan.channel]);
        d_slot_end = (plan.start_sample + plan.samples) * d_width;
        d_queue.plans.pop_front();
        return d_in_slot = true;
    }

    const radio_settings d_settings;
    const std::optional<channel_model> d_model;
    const std::shared_ptr<device_clock> d_clock;
    const int d_width;
    const std::vector<double> d_offsets;
    plan_queue d_queue;
    down_converter d_converter;
    std::vector<tag_t> d_tags;

    std::optional<device_time> d_origin;
    std::uint64_t d_untimed_from = 0; //!< tags before this item have been read
    std::int64_t d_arriving = 0;      //!< the next device sample, counted from the origin
    std::int64_t d_slot_end = 0;      //!< likewise
    bool d_in_slot = false;
    bool d_begun = false;
    pending_output d_slot;
    wall_clock::time_point d_last_delivery;
};

} // namespace

gr::block_sptr make_radio_receive(const radio_settings& settings,
                                  const std::optional<channel_model>& model,
                                  std::shared_ptr<device_clock> clock)
{
    return gnuradio::make_block_sptr<radio_receive_impl>(
        settings, model, std::move(clock));
}

} // namespace gr::rendezvous
