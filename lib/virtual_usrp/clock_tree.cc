// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/clock_tree.h"

#include "virtual_usrp/air_clock.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::rendezvous::virtual_usrp {

clock_tree::clock_tree(const device_options& options)
    : d_options(options),
      d_master(options.master_clock_rate.value_or(options.family.default_clock)),
      d_follows_rate(options.family.clock_choice == clocking::follows_rate &&
                     !options.master_clock_rate)
{
    divide();
}

uhd::meta_range_t clock_tree::rates() const
{
    uhd::meta_range_t all;
    for (const int by : d_options.family.divisors()) {
        all.emplace_back(d_master / by);
    }
    return all;
}

void clock_tree::set_master(double hz)
{
    if (d_options.family.clock_choice != clocking::at_opening) {
        d_master = d_options.family.clocks.clip(hz, true);
        d_follows_rate = false;
        divide();
    }
}

// A B2xx takes the highest power of two times both its rates, unless that is just two.
void clock_tree::set_rate(direction way, double hz)
{
    d_wanted[way] = std::clamp(hz, 1.0, 1e10);
    const auto whole = [](double rate) { return std::max(1LL, std::llround(rate)); };
    const double highest = d_options.family.clocks.stop();
    if (d_follows_rate && d_wanted[receive] <= highest && d_wanted[transmit] <= highest) {
        const auto base = static_cast<double>(
            std::lcm(whole(d_wanted[receive]), whole(d_wanted[transmit])));
        const double factor = std::exp2(std::floor(std::log2(highest / base)));
        if (factor >= 1.0) {
            d_master = base * (factor == 2.0 ? 1.0 : factor);
        }
    }
    divide();
}

void clock_tree::divide()
{
    const uhd::meta_range_t possible = rates();
    for (const direction way : { receive, transmit }) {
        const double wanted = d_wanted[way] > 0.0 ? d_wanted[way] : 1e6;
        d_divisors[way] =
            static_cast<int>(std::lround(d_master / possible.clip(wanted, true)));
    }
}

double clock_tree::delay_seconds(direction way) const
{
    return 0.5 * d_options.latency_seconds.value_or(
                     d_options.family.delay_samples(rate(way)) / rate(way));
}

void clock_tree::set_reference(bool external)
{
    constexpr double locking_seconds = 0.5;
    if (d_external.exchange(external) != external) {
        d_steady_at = external ? wall_seconds() + locking_seconds : 0.0;
    }
}

bool clock_tree::is_steady() const
{
    return !d_external || (!d_options.never_locks && wall_seconds() >= d_steady_at);
}

bool clock_tree::is_locked() const
{
    return is_steady() && (d_external || d_options.family.locks_to_internal);
}

} // namespace gr::rendezvous::virtual_usrp
