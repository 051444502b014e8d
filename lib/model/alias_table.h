// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace gr::rendezvous {

/*!
 * Walker's alias method: one uniform number picks among n outcomes in constant time.
 * The library samplers do not promise the same mapping in every version, and a seed has
 * to.
 */
class alias_table
{
public:
    explicit alias_table(const std::vector<double>& probabilities);

    //! \p unit is in [0, 1).
    std::uint32_t pick(double unit) const
    {
        const double scaled = unit * d_size;
        const auto index = static_cast<std::int32_t>(scaled);
        const column& chosen = d_columns[index];
        return chosen.outcome[scaled - index < chosen.share ? 0 : 1];
    }

private:
    struct column {
        double share; //!< of the column that belongs to outcome[0]
        std::array<std::uint32_t, 2> outcome;
    };

    std::vector<column> d_columns;
    double d_size;
};

} // namespace gr::rendezvous
