// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/receiver.h"
#include "virtual_usrp/streams.h"

#include <thread>
#include <utility>

namespace gr::rendezvous::virtual_usrp {
namespace {

class rx_stream : public one_channel<uhd::rx_streamer, receive>
{
public:
    explicit rx_stream(std::shared_ptr<radio> device)
        : one_channel(std::move(device)), d_receiver(*d_radio)
    {
    }

    ~rx_stream() override { d_radio->air.set_reader(std::nullopt); }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        const std::lock_guard lock(d_mutex);
        using mode = uhd::stream_cmd_t;
        const device_options& options = d_radio->options;
        const bool starts = command.stream_mode == mode::STREAM_MODE_START_CONTINUOUS;
        if (starts && options.failing_start == "stream") {
            throw uhd::op_timeout("Control operation timed out waiting for ACK");
        }
        d_left = command.stream_mode == mode::STREAM_MODE_STOP_CONTINUOUS ? 0
                 : starts                                                 ? UINT64_MAX
                          : command.num_samps;
        d_rate = d_radio->clocks.rate(receive);
        d_behind = true;
        const double now = d_radio->air.now();
        jump_to(command.stream_now ? now
                                   : std::max(now, d_radio->air_time(command.time_spec)));
        d_started = position();
        d_next_overflow = d_started + overflow_interval();
        d_glitch = options.family.has_ad9361 ? glitch_samples : 0;
        if (starts) {
            d_radio->air.mark_unread();
        }
        d_awaits_burst = starts;
        if (starts && d_radio->streamers[transmit] > 0) {
            d_radio->air.expect_sending();
        }
        if (starts && options.slow_start_seconds > 0.0) {
            d_radio->air.idle_until(now + options.slow_start_seconds);
        }
    }

    std::size_t recv(const buffs_type& buffers,
                     const std::size_t wanted,
                     uhd::rx_metadata_t& metadata,
                     const double timeout,
                     const bool one_packet) override
    {
        const std::lock_guard lock(d_mutex);
        metadata.reset();
        const double stall = d_radio->options.stall_after_seconds;
        if (d_left == 0 || (stall > 0.0 && position() > d_started + stall)) {
            d_radio->air.set_reader(std::nullopt);
            std::this_thread::sleep_for(std::chrono::duration<double>(timeout));
            metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
            return 0;
        }
        // The host times its first burst by the first samples. While this receiver waits,
        // so does the clock.
        if (position() > d_started + 0.04 && std::exchange(d_awaits_burst, false)) {
            d_radio->air.await_sending();
        }
        if (overflows()) {
            metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
            return 0;
        }
        metadata.has_time_spec = true;
        metadata.time_spec = uhd::time_spec_t::from_ticks(d_tick, d_rate);
        auto* out = static_cast<gr_complex*>(buffers[0]);
        const std::size_t most = std::min<std::uint64_t>(
            { wanted, d_left, one_packet ? get_max_num_samps() : wanted });
        // A call returns early with what precedes an overflow, or has just followed one.
        const bool one_piece = one_packet || d_resumed;
        std::size_t done = 0;
        do {
            done += read_piece(out + done, std::min(most - done, piece_samples));
        } while (!one_piece && done < most && !is_overflow_due());
        const std::size_t spoilt = std::min(done, d_glitch);
        std::fill_n(out, spoilt, gr_complex(1.0F, -1.0F));
        d_glitch -= spoilt;
        d_left -= done;
        metadata.end_of_burst = d_left == 0;
        if (d_left == 0) {
            d_radio->air.set_reader(std::nullopt);
        }
        return done;
    }

#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                           const std::size_t /*port*/) override
    {
    }
#endif

private:
    static constexpr double least_packet = 64;
    //! At full scale, from an AD9361 that calibrates as its stream starts.
    static constexpr std::size_t glitch_samples = 16;

    double position() const
    {
        return d_radio->air_time(uhd::time_spec_t::from_ticks(d_tick, d_rate));
    }

    void jump_to(double time)
    {
        d_tick = d_radio->device_time(time).to_ticks(d_rate);
        d_radio->air.set_reader(d_left > 0 ? std::optional(position()) : std::nullopt,
                                lag_allowed());
    }

    double lag_allowed() const
    {
        constexpr double tunings_remembered = 0.9;
        const double buffered = std::min(
            d_radio->options.buffer_samples[receive] / d_rate, tunings_remembered);
        return d_radio->air.is_realtime() ? buffered
                                          : std::max(1.25 * air_clock::reader_lag_seconds,
                                                     d_behind ? buffered : 0.0);
    }

    // What a link cannot carry fills the device's own small buffer, however fast the
    // host.
    double overflow_interval() const
    {
        constexpr double device_buffer_samples = 16384;
        const double excess = d_rate - d_radio->options.link.sample_rate;
        return excess > 0.0 ? device_buffer_samples / excess
                            : d_radio->options.overflow_every_seconds;
    }

    bool is_overflow_due() const
    {
        return overflow_interval() > 0.0 && position() >= d_next_overflow;
    }

    bool overflows()
    {
        constexpr double injected_gap = 0.01;
        const double recovery = d_radio->options.family.recovery_seconds();
        const double now = d_radio->air.now();
        // Setting the device's time or its rate also breaks the stream.
        // A stream's first samples wait in the buffer for however long the host takes.
        d_behind &= now - position() > air_clock::reader_lag_seconds;
        const bool kept = (position() - d_started) * d_rate <
                              d_radio->options.buffer_samples[receive] &&
                          d_behind;
        const bool fits =
            static_cast<double>(d_left) <= d_radio->options.buffer_samples[receive];
        if ((now - position() > lag_allowed() && !kept && !fits) ||
            d_rate != d_radio->clocks.rate(receive)) {
            d_rate = d_radio->clocks.rate(receive);
            resume_at(now + recovery);
            return true;
        }
        if (is_overflow_due()) {
            resume_at(position() + std::max(injected_gap, recovery));
            d_next_overflow = position() + overflow_interval();
            return true;
        }
        return false;
    }

    void resume_at(double time)
    {
        jump_to(time);
        d_resumed = true;
    }

    std::size_t read_piece(gr_complex* out, std::size_t most)
    {
        const double period = 1.0 / (d_rate * d_radio->pace());
        const double start = position();
        const auto after = [&](double samples) { return start + samples * period; };
        // In real time a packet is sent when it is full.
        const bool realtime = d_radio->air.is_realtime();
        const double seconds = realtime ? 1e-3 : 0.25 * air_clock::reader_lag_seconds;
        const auto longest =
            std::min(static_cast<double>(most), std::ceil(seconds / period));
        // A host that learns of a gap only from the samples after it would never plan the
        // bursts that let the clock get there, so those few do not wait for the clock.
        const double least = after(realtime ? longest : std::min(longest, least_packet));
        const double reached = std::exchange(d_resumed, false) && !realtime
                                   ? least
                                   : d_radio->air.advance(least, after(longest));
        const auto count =
            static_cast<std::size_t>(std::min(longest, (reached - start) / period + 0.5));
        d_receiver.render(
            out, count, start - d_radio->clocks.delay_seconds(receive), period);
        d_tick += static_cast<std::int64_t>(count);
        d_radio->air.set_reader(position(), lag_allowed());
        return count;
    }

    receiver d_receiver;
    std::mutex d_mutex;
    std::uint64_t d_left = 0;
    std::int64_t d_tick = 0; //!< of the next sample, on the device's clock
    double d_rate = 1.0;
    double d_started = 0.0;
    bool d_resumed = false;
    bool d_awaits_burst = false;
    bool d_behind = false; //!< the host has yet to catch up with the stream's start
    std::size_t d_glitch = 0;
    double d_next_overflow = 0.0;
};

} // namespace

uhd::rx_streamer::sptr make_rx_stream(std::shared_ptr<radio> device)
{
    return std::make_shared<rx_stream>(std::move(device));
}

} // namespace gr::rendezvous::virtual_usrp
