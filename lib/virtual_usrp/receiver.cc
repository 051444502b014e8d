// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/receiver.h"

#include "radio/filter_kernels.h"

#include <gnuradio/math.h>
#include <boost/math/special_functions/sinc.hpp>

namespace gr::rendezvous::virtual_usrp {
namespace {

// With both gains in the middle of their ranges.
constexpr double path_gain = 0.04;
constexpr double reference_amplitude = 0.5 * path_gain;
constexpr double reference_bandwidth = 1e6;

//! What the decimation filter leaves of a signal outside the band. It aliases into it.
constexpr double stop_band_gain = 1e-3;
constexpr double jammer_gain = 30.0;
constexpr float image_gain = 0.0316F;
constexpr int filter_reach = 8;

double from_db(double db) { return std::pow(10.0, db / 20.0); }

} // namespace

receiver::receiver(radio& device) : d_radio(device), d_noise(device.options.seed)
{
    for (const primary_options& user : device.options.primary_users) {
        d_primary_users.emplace_back(user, device.options.primary_seed);
    }
}

void receiver::render(gr_complex* out, std::size_t count, double start, double period)
{
    if (count > d_ones.size()) {
        d_ones.resize(count, 1.0F);
        d_scratch.resize(count);
    }
    if (const int divisor = d_radio.clocks.divisor(receive);
        cic_filter::droops(divisor)) {
        constexpr std::size_t overlap = std::size_t{ 2 } * cic_filter::reach;
        d_unfiltered.resize(overlap + count);
        add_input(
            &d_unfiltered[overlap], count, start + cic_filter::reach * period, period);
        filter_of(divisor).apply(d_unfiltered.data(), out, count);
        d_unfiltered.erase(d_unfiltered.begin(), d_unfiltered.end() - overlap);
    } else {
        std::fill_n(out, count, gr_complex());
        add_input(out, count, start, period);
    }

    const auto gain = static_cast<float>(d_radio.gain(receive));
    auto* parts = reinterpret_cast<float*>(out);
    for (std::size_t i = 0; i < 2 * count; i++) {
        const float value = gain * parts[i];
        const float floored = value < -1.0F ? -1.0F : value;
        parts[i] = floored > 1.0F ? 1.0F : floored;
    }
}

const cic_filter& receiver::filter_of(int divisor, int image)
{
    return d_filters.try_emplace({ divisor, image }, divisor, image).first->second;
}

void receiver::add_input(gr_complex* out, std::size_t count, double start, double period)
{
    const double noise = reference_amplitude / from_db(d_radio.options.snr_db) /
                         std::sqrt(period * reference_bandwidth);
    d_noise.add(
        out, static_cast<std::int64_t>(count), static_cast<float>(noise), d_calls++);

    const bool adrift = !d_radio.clocks.is_steady();
    for (std::size_t done = 0; done < count;) {
        const double time = start + static_cast<double>(done) * period;
        const tuning tuned = d_radio.tuning_at(receive, time + period / 2);
        const bool settling = time + period / 2 < tuned.settled_at;
        const double until =
            settling ? std::min(tuned.until, tuned.settled_at) : tuned.until;
        const auto length = static_cast<std::size_t>(std::clamp(
            std::round((until - time) / period), 1.0, static_cast<double>(count - done)));
        if (settling || adrift) {
            d_noise.add(out + done,
                        static_cast<std::int64_t>(length),
                        10 * reference_amplitude,
                        d_calls++);
        } else {
            add_signals({ out + done,
                          length,
                          time,
                          period,
                          (tuned.lo_hz + tuned.dsp_hz) * d_radio.pace() },
                        tuned);
        }
        // The image of a stream that is centred on the LO lies within that stream.
        if (d_radio.has_image && tuned.dsp_hz == 0.0) {
            for (std::size_t n = done; n < done + length; n++) {
                out[n] += image_gain * std::conj(out[n]);
            }
        }
        done += length;
    }
}

void receiver::add_signals(const stretch& part, const tuning& tuned)
{
    const device_options& options = d_radio.options;
    add_tone(part, tuned.lo_hz * d_radio.pace(), reference_amplitude); // the DC spike
    if (!d_radio.on_antenna[receive]) {
        return;
    }
    add_tone(part, options.jam_hz, jammer_gain * reference_amplitude);
    add_primary_users(part);

    const double margin = 2 * filter_reach * std::max(part.period, 1e-6);
    const double end = part.start + static_cast<double>(part.count) * part.period;
    for (heard_emission& signal : d_radio.air.listen(part.start - margin, end + margin)) {
        const double amplitude = signal.amplitude * path_gain *
                                 (signal.own ? from_db(options.leakage_db) : 1.0);
        for (const int image : { -1, 1 }) {
            const double frequency = signal.frequency + image / signal.period;
            if (cic_filter::has_images(signal.divisor) &&
                std::abs(frequency - part.frequency) *
                        std::min(part.period, signal.period) <
                    0.5) {
                heard_emission copy = signal;
                copy.frequency = frequency;
                filter_of(signal.divisor, image).apply(copy.samples);
                add_emission(part, copy, amplitude);
            }
        }
        if (cic_filter::droops(signal.divisor)) {
            filter_of(signal.divisor).apply(signal.samples);
        }
        add_emission(part, signal, amplitude);
    }
}

void receiver::add_primary_users(const stretch& part)
{
    const double end = part.start + static_cast<double>(part.count) * part.period;
    for (std::size_t k = 0; k < d_primary_users.size(); k++) {
        const double width = d_radio.options.primary_users[k].width;
        const double margin = 2 * filter_reach * std::max(part.period, 1.0 / width);
        for (heard_emission& signal :
             d_primary_users[k].listen(part.start - margin, end + margin, d_noise)) {
            add_emission(part, signal, signal.amplitude * reference_amplitude);
        }
    }
}

// Fills the scratch from position first + n step, with the cut-off at the lower rate.
void receiver::change_rate(std::vector<gr_complex>& in,
                           double first,
                           double step,
                           std::size_t count)
{
    const long key = std::lround(1e3 * std::max(1.0, step));
    const double width = 1e-3 * static_cast<double>(key);
    const auto windowed_sinc = [width](double samples) {
        const double t = GR_M_PI * samples / width;
        return boost::math::sinc_pi(t) * (0.5 + 0.5 * std::cos(t / filter_reach)) / width;
    };
    const polyphase_filter& filter =
        d_resamplers
            .try_emplace(key,
                         windowed_sinc,
                         filter_reach * width,
                         static_cast<int>(std::ceil(512 / width)))
            .first->second;
    const double last = first + static_cast<double>(count) * step;
    const auto before = static_cast<std::size_t>(std::max(0.0, -first)) + filter.margin();
    in.resize(std::max(in.size(), static_cast<std::size_t>(std::max(0.0, last))) +
              filter.margin() + 1);
    in.insert(in.begin(), before + 1, gr_complex());
    filter.apply(
        &in[before + 1], first, step, d_scratch.data(), static_cast<std::int64_t>(count));
}

void receiver::add_emission(const stretch& part, heard_emission& signal, double amplitude)
{
    const double offset = signal.frequency - part.frequency;
    const double band = 1.0 / std::min(part.period, signal.period);
    if (std::abs(offset) > 2.5 * band) {
        return;
    }
    const double step = part.period / signal.period;
    const double reach = filter_reach * std::max(1.0, 1.0 / step);
    const auto place = [&](double index) {
        return static_cast<std::size_t>(
            std::clamp(index, 0.0, static_cast<double>(part.count)));
    };
    const double begins = (signal.start - part.start) / part.period;
    const std::size_t first = place(begins - reach);
    const std::size_t count =
        place(begins + static_cast<double>(signal.samples.size()) / step + reach) - first;
    if (count == 0) {
        return;
    }
    const double position = (static_cast<double>(first) - begins) * step;

    // A wider signal is moved before it is filtered, and a narrower one after.
    const bool wider = step > 1.001;
    if (wider) {
        mix(signal.samples.data(),
            signal.samples.data(),
            static_cast<std::int64_t>(signal.samples.size()),
            offset * signal.period,
            std::fmod(offset * signal.start, 1.0),
            1.0F);
    }
    change_rate(signal.samples, position, step, count);
    add_shifted(part,
                first,
                d_scratch.data(),
                count,
                wider ? 0.0 : offset,
                amplitude * (std::abs(offset) > band / 2 ? stop_band_gain : 1.0));
}

void receiver::add_tone(const stretch& part, double frequency, double amplitude)
{
    if (const double offset = frequency - part.frequency;
        std::abs(offset) * part.period < 0.5) {
        add_shifted(part, 0, d_ones.data(), part.count, offset, amplitude);
    }
}

void receiver::add_shifted(const stretch& part,
                           std::size_t first,
                           const gr_complex* in,
                           std::size_t count,
                           double frequency,
                           double amplitude)
{
    const double start = part.start + static_cast<double>(first) * part.period;
    mix(d_scratch.data(),
        in,
        static_cast<std::int64_t>(count),
        frequency * part.period,
        std::fmod(frequency * start, 1.0),
        static_cast<float>(amplitude));
    for (std::size_t n = 0; n < count; n++) {
        part.out[first + n] += d_scratch[n];
    }
}

} // namespace gr::rendezvous::virtual_usrp
