// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/sweep_store.h"

#include <algorithm>
#include <utility>

namespace gr::rendezvous {
namespace {

constexpr std::size_t buffer_words = 1U << 16U;
constexpr std::size_t word_range = 1U << 14U;

//! Reads a scratch file from its start.
class word_reader
{
public:
    explicit word_reader(const scratch_file& file) : d_file(file) {}

    const std::int16_t* next(std::size_t count)
    {
        if (d_place + count > d_start + d_words.size()) {
            d_start = d_place;
            d_words.resize(std::min<std::uint64_t>(std::max(count, buffer_words),
                                                   d_file.size() - d_start));
            d_file.read(d_start, d_words.size(), d_words.data());
        }
        d_place += count;
        return &d_words[d_place - count - d_start];
    }

private:
    const scratch_file& d_file;
    std::vector<std::int16_t> d_words;
    std::uint64_t d_start = 0;
    std::uint64_t d_place = 0;
};

struct power_sum {
    double power = 0.0;
    std::size_t count = 0;

    void add(level_code code)
    {
        constexpr double per_code = M_LN10 / 1000.0;
        if (code != no_reading) {
            power += std::exp(per_code * code);
            count++;
        }
    }

    level_code mean() const
    {
        return count == 0 ? no_reading
                          : code_of(10 * std::log10(power / static_cast<double>(count)));
    }
};

} // namespace

std::size_t sweep_store::add_part(std::size_t bins)
{
    d_parts.push_back({ bins, 0 });
    return d_parts.size() - 1;
}

bool sweep_store::add(std::size_t part, const level_code* levels)
{
    auto& [bins, last_sweep] = d_parts[part];
    const bool begins = last_sweep == d_sweeps;
    d_sweeps += begins ? 1 : 0;
    last_sweep = d_sweeps;
    d_rows++;
    d_pending.push_back(
        static_cast<std::int16_t>(2 * (part / word_range) + (begins ? 1 : 0)));
    d_pending.push_back(static_cast<std::int16_t>(part % word_range));
    d_pending.insert(d_pending.end(), levels, levels + bins);
    if (d_pending.size() >= buffer_words) {
        write_pending();
    }
    return begins;
}

void sweep_store::write_pending() const
{
    d_file.append(d_pending.data(), d_pending.size());
    d_pending.clear();
}

power_spool sweep_store::channels(const std::vector<std::vector<member>>& members,
                                  std::size_t count) const
{
    write_pending();
    power_spool spool(count);
    std::vector<power_sum> sums(count);
    std::vector<level_code> means(count);
    const auto end_sweep = [&] {
        std::transform(sums.begin(), sums.end(), means.begin(), [](power_sum& sum) {
            return std::exchange(sum, {}).mean();
        });
        spool.add(means.data(), 1);
    };
    word_reader words(d_file);
    for (std::uint64_t row = 0; row < d_rows; row++) {
        const std::int16_t* head = words.next(2);
        if (head[0] % 2 == 1 && row > 0) {
            end_sweep();
        }
        const std::size_t part = head[0] / 2 * word_range + head[1];
        const level_code* levels = words.next(d_parts[part].bins);
        for (const auto& [channel, first, end] : members[part]) {
            for (std::size_t bin = first; bin < end; bin++) {
                sums[channel].add(levels[bin]);
            }
        }
    }
    if (d_rows > 0) {
        end_sweep();
    }
    return spool;
}

} // namespace gr::rendezvous
