// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/power_spool.h"

#include "model/checks.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

constexpr std::size_t piece_readings = 1U << 18U;

} // namespace

power_spool::power_spool(std::size_t channels) : d_channels(channels)
{
    if (channels == 0) {
        reject("channels", "there are none");
    }
}

void power_spool::add(const level_code* rows, std::size_t count)
{
    d_file.append(rows, count * d_channels);
}

std::vector<level_code> power_spool::read(std::uint64_t first, std::uint64_t end) const
{
    std::vector<level_code> codes((end - first) * d_channels);
    d_file.read(first * d_channels, codes.size(), codes.data());
    for (level_code& code : codes) {
        code = code < d_lowest || code > d_highest ? no_reading : code;
    }
    for (const auto& [channel, code] : d_filled) {
        for (std::size_t k = channel; k < codes.size(); k += d_channels) {
            codes[k] = code;
        }
    }
    return codes;
}

void power_spool::in_pieces(
    std::uint64_t first,
    std::uint64_t end,
    const std::function<void(std::uint64_t, std::uint64_t)>& visit) const
{
    const std::uint64_t size = 1 + piece_readings / d_channels;
    for (; first < end; first += size) {
        visit(first, std::min(first + size, end));
    }
}

std::vector<level_code>
power_spool::sample(std::uint64_t first, std::uint64_t end, std::uint64_t most) const
{
    constexpr std::uint64_t stretches = 12;
    if (end - first <= most) {
        return read(first, end);
    }
    const std::uint64_t length = most / stretches;
    std::vector<level_code> codes;
    for (std::uint64_t k = 0; k < stretches; k++) {
        const std::uint64_t start = first + k * (end - first - length) / (stretches - 1);
        const auto stretch = read(start, start + length);
        codes.insert(codes.end(), stretch.begin(), stretch.end());
    }
    return codes;
}

void power_spool::keep_only(double lowest_db, double highest_db)
{
    d_lowest = code_of(std::max(lowest_db, -max_level_db));
    d_highest = code_of(std::min(highest_db, max_level_db));
}

power_spool power_spool::transposed() const
{
    power_spool result(steps());
    result.in_pieces(0, d_channels, [&](std::uint64_t first, std::uint64_t end) {
        std::vector<level_code> column(end - first);
        std::vector<level_code> rows(column.size() * steps());
        for (std::size_t k = 0; k < steps(); k++) {
            d_file.read(k * d_channels + first, column.size(), column.data());
            for (std::size_t t = 0; t < column.size(); t++) {
                rows[t * steps() + k] = column[t];
            }
        }
        result.add(rows.data(), column.size());
    });
    return result;
}

} // namespace gr::rendezvous
