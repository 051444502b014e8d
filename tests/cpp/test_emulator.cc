// SPDX-License-Identifier: GPL-3.0-or-later
#include "beacon_channel.h"
#include "emulation/air.h"
#include "emulation/resample.h"
#include "slots/reception_rule.h"
#include "support.h"

#include <numeric>

namespace gr::rendezvous::test {
namespace {

double power(const std::vector<gr_complex>& samples)
{
    return std::accumulate(samples.begin(),
                           samples.end(),
                           0.0,
                           [](double sum, gr_complex x) { return sum + std::norm(x); }) /
           static_cast<double>(samples.size());
}

radio_path path_in(const physical_state& state)
{
    emulator_settings settings;
    settings.snr_db = 10.0;
    settings.states = { {}, state };
    return { channel_model::fast(2, { 1.0 }, { 0, 0 }), settings };
}

} // namespace

BOOST_AUTO_TEST_SUITE(emulator_suite)

BOOST_AUTO_TEST_CASE(noise_is_white_gaussian_and_of_the_right_power)
{
    // No longer than the pool, so that the usual variances apply.
    constexpr int count = 20000;
    std::vector<gr_complex> noise(count);
    noise_pool(1).add(noise.data(), count, 2.0F, 99);
    BOOST_CHECK(close(power(noise), 4.0, sigmas / std::sqrt(count)));
    for (const double level : { 0.5, 2.0, 5.0 }) {
        const auto above = std::count_if(noise.begin(), noise.end(), [&](gr_complex x) {
            return std::norm(x) > 4.0 * level;
        });
        BOOST_CHECK(fits_binomial(static_cast<double>(above), count, std::exp(-level)));
    }
    for (const int lag : { 1, 2, 512 }) {
        gr_complex sum;
        for (int n = lag; n < count; n++) {
            sum += noise[n] * std::conj(noise[n - lag]);
        }
        BOOST_TEST(std::abs(sum) < 4.0 * sigmas * std::sqrt(count));
    }
}

BOOST_AUTO_TEST_CASE(resampling_matches_a_tone_s_true_values)
{
    const auto tone = [](double t) {
        return gr_complex(std::polar(1.0, 2 * GR_M_PI * 0.33 * t));
    };
    std::vector<gr_complex> in(1000);
    for (int n = 0; n < 1000; n++) {
        in[n] = tone(n);
    }
    std::vector<gr_complex> out(900);
    resample(in, 20.37, 1.00002, out);
    for (std::size_t n = 0; n < out.size(); n++) {
        BOOST_REQUIRE(std::abs(out[n] - tone(20.37 + 1.00002 * static_cast<double>(n))) <
                      0.01);
    }
}

BOOST_AUTO_TEST_CASE(fading_has_its_mean_power_and_its_depth)
{
    constexpr int slots = 20000;
    // P(power < a tenth of the mean): 1 - exp(-0.1), and a noncentral chi-square's.
    for (const auto& [kind, deep] : { std::pair(fading::rayleigh, 0.0951626),
                                      std::pair(fading::rician, 0.0164647) }) {
        radio_path path = path_in({ 4.0, kind, 6.0, interferer::none, 0.0 });
        const double mean = std::pow(10.0, -0.6);
        double sum = 0.0;
        int faded = 0;
        for (std::uint64_t slot = 0; slot < slots; slot++) {
            const double gain = std::norm(path.gain(0, { 0, 1, slot }));
            sum += gain;
            faded += gain < 0.1 * mean ? 1 : 0;
        }
        BOOST_CHECK(close(sum / slots, mean, sigmas / std::sqrt(slots)));
        BOOST_CHECK(fits_binomial(faded, slots, deep));
    }
}

BOOST_AUTO_TEST_CASE(interferers_have_their_power)
{
    constexpr int count = 3216000; // 2,000 bursts
    const noise_pool noise(1);
    for (const auto& [kind, share] : { std::pair(interferer::tone, 1.0),
                                       std::pair(interferer::noise, 1.0),
                                       std::pair(interferer::bursts, 0.5) }) {
        radio_path path = path_in({ 10.0, fading::none, 0.0, kind, 7.0 });
        std::vector<gr_complex> samples(count);
        path.add_interference({ 0, 0, 0 }, noise, 12345, samples);
        const double inr = power(samples) / std::pow(path.noise_amplitude(), 2);
        BOOST_CHECK(close(inr,
                          share * std::pow(10.0, 0.7),
                          share < 1.0 ? sigmas / std::sqrt(2000) : 0.005));
    }
}

BOOST_AUTO_TEST_CASE(in_aligned_slots_the_reception_rule_comes_to_its_shortcut)
{
    node_settings settings;
    for (const duplex kind : { duplex::half, duplex::full }) {
        settings.duplex = kind;
        const slot_layout layout(settings);
        for (std::uint32_t k = 0; k < 64 * 9; k++) {
            const hop own{ k % 2, k / 2 % 4, static_cast<slot_mode>(k / 64 % 3) };
            const hop sent{ k / 8 % 2, k / 16 % 4, static_cast<slot_mode>(k / 192) };
            const auto beacon =
                reception_rule::arrive(use_for(own, layout), use_for(sent, layout), 0.0);
            BOOST_CHECK_EQUAL(beacon && beacon->is_audible,
                              reception_rule::hears(own, sent, kind == duplex::full));
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
