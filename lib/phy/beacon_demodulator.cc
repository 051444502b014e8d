// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/beacon_demodulator.h"

#include "phy/kernels.h"

#include <numeric>

namespace gr::rendezvous {
namespace {

constexpr int spectrum_size = 1024;
static_assert(spectrum_size >= beacon_demodulator::span);

double snr_db(const volk::vector<gr_complex>& received, const symbol_block& sent)
{
    std::complex<double> gain = 0.0;
    double power = 0.0;
    for (int k = 0; k < beacon_symbols; k++) {
        gain += received[k] * sent[k];
        power += std::norm(received[k]);
    }
    const double signal = std::norm(gain) / beacon_symbols;
    const double noise = std::max(power - signal, 1e-6 * signal);
    return 10.0 * std::log10(signal / noise / samples_per_symbol);
}

} // namespace

beacon_demodulator::beacon_demodulator()
    : d_up(chirp(1)),
      d_down(chirp(-1)),
      d_spectrum(spectrum_size),
      d_baseband(span),
      d_symbols(beacon_symbols)
{
    constexpr int centre = filter_taps / 2 - 1;
    for (int phase = 0; phase <= filter_phases; phase++) {
        for (int tap = 0; tap < filter_taps; tap++) {
            const double delay = static_cast<double>(phase) / filter_phases;
            d_filters.push_back(static_cast<float>(pulse(tap - centre - delay)));
        }
    }
}

//! Returns the fraction of a sample by which the beacon is then late.
double beacon_demodulator::to_baseband(const gr_complex* x, const preamble& found)
{
    const double whole = std::floor(found.start);
    shift(d_baseband.data(), x + static_cast<int>(whole), span, -found.frequency);
    return found.start - whole;
}

std::optional<detection> beacon_demodulator::demodulate(const gr_complex* x,
                                                        const preamble& found)
{
    const double fraction = to_baseband(x, found);
    auto result = attempt(found, fraction, effort::best_path);
    if (!result && remove_tone()) {
        result = attempt(found, fraction, effort::best_path);
    }
    return result;
}

std::optional<detection> beacon_demodulator::persist(const gr_complex* x,
                                                     const preamble& found)
{
    const double fraction = to_baseband(x, found);
    remove_tone();
    if (const auto result = attempt(found, fraction, effort::list)) {
        return result;
    }
    const auto paths = d_equaliser.equalise(x, found, d_baseband.data(), span);
    if (!paths) {
        return std::nullopt;
    }
    auto result =
        attempt({ paths->start, paths->frequency, found.share }, 0.0, effort::list);
    if (result) {
        result->snr_db = paths->snr_db;
        result->power = paths->power;
    }
    return result;
}

std::optional<detection>
beacon_demodulator::attempt(const preamble& found, double fraction, effort how)
{
    const float* filter = &d_filters[filter_taps * std::lround(fraction * filter_phases)];
    const gr_complex* window = &d_baseband[first_symbol_sample - (filter_taps / 2 - 1)];
    for (gr_complex& symbol : d_symbols) {
        volk_32fc_32f_dot_prod_32fc(&symbol, window, filter, filter_taps);
        window += samples_per_symbol;
    }
    const double residual = residual_frequency();
    shift(d_symbols.data(),
          d_symbols.data(),
          beacon_symbols,
          -residual * samples_per_symbol,
          -residual * first_symbol_sample);

    // Squaring removes the data and leaves twice the carrier's phase. The chirps settle
    // the half turn that this leaves open.
    gr_complex squares;
    volk_32fc_x2_dot_prod_32fc(
        &squares, d_symbols.data(), d_symbols.data(), beacon_symbols);
    const gr_complex* chirps = &d_baseband[std::lround(fraction)];
    const gr_complex reference =
        correlate(chirps, d_up.data(), chirp_samples) *
            turn(-residual * 0.5 * chirp_samples) +
        correlate(chirps + chirp_samples, d_down.data(), chirp_samples) *
            turn(-residual * 1.5 * chirp_samples);
    gr_complex carrier = std::sqrt(squares / static_cast<float>(beacon_symbols));
    if ((carrier * std::conj(reference)).real() < 0.0F) {
        carrier = -carrier;
    }

    const gr_complex equaliser = 1.0F / carrier;
    symbol_block soft{};
    for (int k = 0; k < beacon_symbols; k++) {
        soft[k] = d_symbols[k].real() * equaliser.real() -
                  d_symbols[k].imag() * equaliser.imag();
    }
    const auto bytes =
        how == effort::list ? d_code.decode_list(soft) : d_code.decode(soft);
    if (!bytes) {
        return std::nullopt;
    }
    return detection{ *bytes,
                      found.start,
                      found.frequency + residual,
                      snr_db(d_symbols, d_code.encode(*bytes)),
                      std::norm(carrier) };
}

// The chirps leave an error of some 3e-4 cycles per sample, too much for coherent
// detection over the whole beacon. The squared symbols have a line at twice that error.
double beacon_demodulator::residual_frequency() const
{
    constexpr int block = 12;
    constexpr int blocks = beacon_symbols / block;
    constexpr int reach = 10;
    constexpr double step = 1.6e-4;
    using steering_table = std::array<std::array<gr_complex, blocks>, 2 * reach + 1>;
    static const steering_table steering = [] {
        steering_table table{};
        for (int i = -reach; i <= reach; i++) {
            for (int b = 0; b < blocks; b++) {
                table[i + reach][b] =
                    turn(2.0 * i * step * b * block * samples_per_symbol);
            }
        }
        return table;
    }();

    std::array<gr_complex, blocks> squares{};
    for (std::size_t b = 0; b < squares.size(); b++) {
        const gr_complex* symbols = &d_symbols[b * block];
        volk_32fc_x2_dot_prod_32fc(&squares[b], symbols, symbols, block);
    }
    std::array<double, steering.size()> line{};
    for (std::size_t i = 0; i < line.size(); i++) {
        line[i] = std::norm(
            std::complex<double>(correlate(squares.data(), steering[i].data(), blocks)));
    }
    const double* best = std::max_element(line.begin() + 1, line.end() - 1);
    return step * (static_cast<double>(best - line.data() - reach) +
                   peak_offset(best[-1], best[0], best[1]));
}

// Fits the strongest tone and subtracts it, if one stands out.
bool beacon_demodulator::remove_tone()
{
    // Noise or a beacon puts about 10 times the mean power in its strongest bin.
    constexpr float prominence = 25.0F;

    gr_complex* scratch = d_spectrum.get_inbuf();
    std::fill(std::copy(d_baseband.begin(), d_baseband.end(), scratch),
              scratch + spectrum_size,
              gr_complex());
    d_spectrum.execute();
    const gr_complex* bins = d_spectrum.get_outbuf();
    const gr_complex* best =
        std::max_element(bins, bins + spectrum_size, [](gr_complex a, gr_complex b) {
            return std::norm(a) < std::norm(b);
        });
    if (std::norm(*best) <= prominence * correlate(scratch, scratch, span).real()) {
        return false;
    }

    // The phase that the tone gains from one half to the other refines its frequency.
    constexpr int half = span / 2;
    double frequency = static_cast<double>(best - bins) / spectrum_size;
    shift(scratch, d_baseband.data(), span, -frequency);
    const gr_complex early = std::accumulate(scratch, scratch + half, gr_complex());
    const gr_complex late = std::accumulate(scratch + half, scratch + span, gr_complex());
    frequency += std::arg(late * std::conj(early)) / (2.0 * GR_M_PI * half);

    shift(scratch, d_baseband.data(), span, -frequency);
    const gr_complex tone =
        std::accumulate(scratch, scratch + span, gr_complex()) / static_cast<float>(span);
    std::for_each(scratch, scratch + span, [&](gr_complex& sample) { sample -= tone; });
    shift(d_baseband.data(), scratch, span, frequency);
    return true;
}

} // namespace gr::rendezvous
