// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/burst_modem.h"

#include "packets/frame_equaliser.h"
#include "phy/beacon_format.h"

namespace gr::rendezvous {
namespace {

constexpr int pulse_samples = 4 * frame::pulse_delay + 1;

//! Shapes the pulses at the sender, and is the matched filter at the receiver.
std::vector<gr_complex> pulse_filtered(const std::vector<gr_complex>& input)
{
    std::vector<gr_complex> output(input.size());
    const auto* in = reinterpret_cast<const float*>(input.data());
    auto* out = reinterpret_cast<float*>(output.data());
    for (std::size_t tap = 0; tap < pulse_samples; tap++) {
        const auto weight =
            static_cast<float>(root_raised_cosine(tap / 2.0 - frame::pulse_delay));
        for (std::size_t k = 2 * tap; k < 2 * output.size(); k++) {
            out[k] += weight * in[k - 2 * tap];
        }
    }
    return output;
}

} // namespace

burst_modem::burst_modem()
{
    for (const frame::mode& mode : frame::modes) {
        d_codes.emplace_back(mode.name);
    }
}

void burst_modem::add_frame(std::vector<gr_complex>& burst,
                            byte_string bytes,
                            modulation name,
                            int samples)
{
    const int count = frame::symbols_in(samples);
    const auto data =
        d_codes.at(static_cast<std::size_t>(name)).encode(std::move(bytes), samples);
    // The zeros after the symbols let their pulses die away.
    std::vector<gr_complex> impulses(samples);
    for (int k = 0, pilot = 0; k < count; k++) {
        const bool is_pilot = k == frame::pilot_place(pilot, count);
        const gr_complex symbol =
            is_pilot ? frame::pilots(name).at(pilot++) : data[k - pilot];
        impulses[2 * k] = beacon_amplitude * symbol;
    }
    // About one sample of 64-QAM in a thousand would pass a converter's range.
    constexpr float limit = 0.99F;
    for (const gr_complex sample : pulse_filtered(impulses)) {
        const bool is_over = std::norm(sample) > limit * limit;
        burst.push_back(is_over ? sample * (limit / std::abs(sample)) : sample);
    }
}

std::vector<heard_frame> burst_modem::demodulate(const std::vector<gr_complex>& burst)
{
    constexpr int margin = frame_equaliser::margin;
    std::vector<gr_complex> filtered(margin + burst.size() + margin);
    std::copy(burst.begin(), burst.end(), filtered.begin() + margin);
    filtered = pulse_filtered(filtered);

    std::vector<heard_frame> frames;
    // Each of the two filters delays by two samples for each symbol of its delay.
    std::size_t start = margin + 4 * frame::pulse_delay;
    for (const int length : frame::lengths_in(burst.size())) {
        frames.push_back(decode(&filtered[start], length));
        start += length;
    }
    return frames;
}

heard_frame burst_modem::decode(const gr_complex* first_symbol, int samples)
{
    if (samples < frame::min_samples) {
        return {};
    }
    auto equaliser = frame_equaliser::find(first_symbol, frame::symbols_in(samples));
    if (!equaliser) {
        return {};
    }
    frame_code& code = d_codes.at(static_cast<std::size_t>(equaliser->sent_as()));
    std::vector<gr_complex> symbols = equaliser->data();
    auto bytes = code.decode(symbols, samples);
    for (int attempt = 0; !bytes && attempt < 2; attempt++) {
        for (gr_complex& symbol : symbols) {
            symbol = code.nearest_symbol(symbol);
        }
        equaliser->refit(symbols);
        symbols = equaliser->data();
        bytes = code.decode(symbols, samples);
    }
    return { equaliser->sent_as(), equaliser->snr_db(), std::move(bytes) };
}

} // namespace gr::rendezvous
