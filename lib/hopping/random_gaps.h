// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/protocol.h"

namespace gr::rendezvous {

//! Times that follow each other at uniform random gaps. They can be asked for in any
//! order, at a cost that grows with the gaps from the last one asked for.
class random_gaps
{
public:
    //! A gap is \p least, which is above 0, plus from 0 to \p spread.
    void set(protocol_algorithm& source, std::uint64_t least, std::uint64_t spread)
    {
        d_source = &source;
        d_least = least;
        d_spread = spread;
    }

    std::uint64_t least() const { return d_least; }
    std::uint64_t spread() const { return d_spread; }
    double mean() const { return static_cast<double>(2 * d_least + d_spread) / 2.0; }

    void start_at(std::uint64_t time)
    {
        d_time = time;
        d_since = d_number = 0;
    }

    //! As if the times had begun long ago, so that a long gap is likelier to be the one
    //! under way.
    void start_under_way()
    {
        for (d_first_key = 0;;) {
            const std::uint64_t bits = d_source->word(d_first_key++);
            const std::uint64_t wait = scaled(bits, d_least + d_spread);
            if (wait < gap_from(bits >> 32U)) {
                return start_at(wait);
            }
        }
    }

    std::uint64_t first_from(std::uint64_t time)
    {
        if (d_spread == 0) {
            return d_time + multiple_from(time - std::min(time, d_time), d_least);
        }
        while (time < d_since) {
            d_time = d_since - 1;
            d_since = --d_number == 0 ? 0 : d_time - gap(d_number - 1) + 1;
        }
        while (d_time < time) {
            d_since = d_time + 1;
            d_time += gap(d_number++);
        }
        return d_time;
    }

private:
    std::uint64_t gap_from(std::uint64_t bits) const
    {
        return d_least + scaled(bits, d_spread + 1);
    }

    //! The one after the time with this \p number, which is the present time if that gap
    //! is new.
    std::uint64_t gap(std::uint64_t number)
    {
        if (d_source->spread_gaps != nullptr && number < even_draws::most) {
            return gap_from(d_source->spread_gaps->at(number, d_time));
        }
        return gap_from(d_source->word(d_first_key + number / 2) >> (number % 2 * 32));
    }

    protocol_algorithm* d_source = nullptr;
    std::uint64_t d_least = 1;
    std::uint64_t d_spread = 0;
    std::uint64_t d_first_key = 0;
    std::uint64_t d_number = 0;
    std::uint64_t d_time = 0;  //!< with that number
    std::uint64_t d_since = 0; //!< just after the time before it
};

} // namespace gr::rendezvous
