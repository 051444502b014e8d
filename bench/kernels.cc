// SPDX-License-Identifier: GPL-3.0-or-later
// The slow model's ETTR, against the sum over all 2^N joint states.
#include <gnuradio/rendezvous/ttr_distribution.h>
#include <benchmark/benchmark.h>
#include <array>

namespace {

using namespace gr::rendezvous;

constexpr double rho = 0.7;
constexpr std::array<double, 2> r{ 0.001, 1.0 };

//! No two entries are equal, so no channels can be counted together.
policy ramp(std::int64_t channels)
{
    std::vector<double> p;
    for (std::int64_t i = 1; i <= channels; i++) {
        p.push_back(2.0 * static_cast<double>(i) /
                    static_cast<double>(channels * (channels + 1)));
    }
    return policy(p);
}

void integral(benchmark::State& state)
{
    const auto model = channel_model::slow(state.range(0), { rho }, { r[0], r[1] });
    const policy hopping = ramp(state.range(0));
    double ettr = 0.0;
    while (state.KeepRunning()) {
        benchmark::DoNotOptimize(ettr = ttr_distribution(model, hopping).mean());
    }
    state.counters["ettr"] = ettr;
}

void term_by_term(benchmark::State& state)
{
    const std::vector<double> p = ramp(state.range(0)).p();
    const std::array<double, 2> probs{ 1.0 - rho, rho };
    double ettr = 0.0;
    while (state.KeepRunning()) {
        double sum = 0.0;
        for (std::size_t states = 0; states < 1UL << p.size(); states++) {
            double probability = 1.0;
            double chance = 0.0;
            for (std::size_t i = 0; i < p.size(); i++) {
                probability *= probs[(states >> i) & 1U];
                chance += p[i] * p[i] * r[(states >> i) & 1U];
            }
            sum += probability / chance;
        }
        ettr = sum;
        benchmark::ClobberMemory();
    }
    state.counters["ettr"] = ettr;
}

} // namespace

BENCHMARK(integral)->Arg(20)->Arg(256)->Arg(4096);
BENCHMARK(term_by_term)->Arg(20);
BENCHMARK_MAIN();
