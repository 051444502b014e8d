// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/make_distribution.h"
#include "analysis/ttr_estimate.h"
#include "model/checks.h"

#include <algorithm>

namespace gr::rendezvous {

ttr_distribution::ttr_distribution(const channel_model& model,
                                   const policy& hopping,
                                   double slot_efficiency,
                                   const std::optional<policy>& peer_policy)
    : d_distribution(make_distribution(
          model, meeting_weights(model, hopping, slot_efficiency, peer_policy)))
{
}

bool ttr_distribution::exact() const { return d_distribution->estimate() == nullptr; }

double ttr_distribution::standard_error() const
{
    return exact() ? 0.0 : d_distribution->estimate()->mean_error;
}

double ttr_distribution::mean() const { return d_distribution->raw_moments().first; }

double ttr_distribution::variance() const
{
    const moments raw = d_distribution->raw_moments();
    return !std::isfinite(raw.second) ? raw.second
                                      : std::max(0.0, raw.second - raw.first * raw.first);
}

double ttr_distribution::survival(std::uint64_t slots) const
{
    return slots == 0 ? 1.0 : std::clamp(d_distribution->survival(slots), 0.0, 1.0);
}

double ttr_distribution::quantile(double q) const
{
    if (!(q > 0.0 && q < 1.0)) {
        reject("q", "must be above 0 and below 1, not " + show(q));
    }
    if (never_meet() > 1.0 - q) {
        return infinity;
    }
    // Rounding must not decide a case that lands on q exactly.
    const double target = (1.0 - q) * (1.0 + 1e-13);
    std::uint64_t too_few = 0;
    std::uint64_t enough = 1;
    // An estimate that stops short has its last slots looked at, and nothing beyond.
    const std::uint64_t last =
        exact() ? UINT64_MAX : d_distribution->estimate()->known_slot(UINT64_MAX);
    while (survival(enough) > target) {
        if (enough == last) {
            return unknown;
        }
        if (enough >= 1ULL << 62U) {
            return infinity;
        }
        too_few = enough;
        enough = std::min(2 * enough, last);
    }
    while (enough - too_few > 1) {
        const std::uint64_t middle = too_few + (enough - too_few) / 2;
        (survival(middle) > target ? too_few : enough) = middle;
    }
    return exact() || d_distribution->estimate()->is_well_sampled(enough)
               ? static_cast<double>(enough)
               : unknown;
}

double ttr_distribution::never_meet() const { return d_distribution->never_meet(); }

} // namespace gr::rendezvous
