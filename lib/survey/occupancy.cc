// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/occupancy.h"

#include <algorithm>

namespace gr::rendezvous {

occupancy::occupancy(std::size_t channels)
    : readings(Eigen::ArrayXd::Zero(static_cast<Eigen::Index>(channels))),
      free(readings),
      level_sum(readings),
      free_level_sum(readings),
      pairs(readings),
      changes(readings)
{
}

occupancy::occupancy(const power_spool& spool,
                     double threshold_db,
                     std::uint64_t first,
                     std::uint64_t end,
                     std::uint64_t lag,
                     std::uint64_t limit)
    : occupancy(spool.channels())
{
    const auto threshold = static_cast<int>(
        std::floor(100.0 * std::clamp(threshold_db, -max_level_db, max_level_db) + 1e-6));
    const Eigen::Index width = readings.size();
    using rows =
        Eigen::Map<const Eigen::Array<level_code, Eigen::Dynamic, Eigen::Dynamic>>;
    spool.in_pieces(first, end, [&](std::uint64_t start, std::uint64_t stop) {
        const auto own = spool.read(start, stop);
        const rows now(own.data(), width, static_cast<Eigen::Index>(stop - start));
        const auto partners = lag > 0 && start + lag < limit
                                  ? spool.read(start + lag, std::min(stop + lag, limit))
                                  : std::vector<level_code>();
        const rows later(
            partners.data(), width, static_cast<Eigen::Index>(partners.size()) / width);
        for (Eigen::Index t = 0; t < now.cols(); t++) {
            for (Eigen::Index k = 0; k < width; k++) {
                const int known = now(k, t) != no_reading ? 1 : 0;
                const int is_free = now(k, t) <= threshold ? known : 0;
                readings[k] += known;
                free[k] += is_free;
                level_sum[k] += 0.01 * (known * now(k, t));
                free_level_sum[k] += 0.01 * (is_free * now(k, t));
                if (t < later.cols() && later(k, t) != no_reading) {
                    pairs[k] += known;
                    changes[k] += known * (is_free ^ (later(k, t) <= threshold ? 1 : 0));
                }
            }
        }
    });
}

occupancy& occupancy::operator+=(const occupancy& other)
{
    readings += other.readings;
    free += other.free;
    level_sum += other.level_sum;
    free_level_sum += other.free_level_sum;
    pairs += other.pairs;
    changes += other.changes;
    return *this;
}

Eigen::ArrayXd occupancy::correlation() const
{
    const Eigen::ArrayXd variance = free_share() * (1.0 - free_share());
    return (variance > 0.0 && pairs > 0.0)
        .select((1.0 - changes / pairs / (2.0 * variance)).max(0.0), 0.0);
}

Eigen::Array<bool, Eigen::Dynamic, 1> occupancy::shows_memory() const
{
    // One busy reading that follows another is no evidence, however rare they are.
    const Eigen::ArrayXd rarer = free.min(readings - free);
    return correlation() > 3.0 / pairs.max(1.0).sqrt() && correlation() * rarer > 2.5;
}

} // namespace gr::rendezvous
