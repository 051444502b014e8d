// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/constellation.h"

#include <algorithm>
#include <cmath>

// On an axis of n bits the levels are the odd numbers between -2^n and 2^n.
namespace gr::rendezvous {
namespace {

float part_along(gr_complex value, gr_complex axis)
{
    return value.real() * axis.real() + value.imag() * axis.imag();
}

} // namespace

constellation::constellation(int symbol_bits)
    : d_axes(std::min(symbol_bits, 2)),
      d_axis_bits(symbol_bits / d_axes),
      d_first_axis(symbol_bits == 1   ? gr_complex(-1, 0)
                   : symbol_bits == 2 ? gr_complex(0, -1)
                                      : gr_complex(1, 0)),
      d_second_axis(symbol_bits == 2 ? gr_complex(-1, 0) : gr_complex(0, 1)),
      d_unit(std::sqrt(3.0F / (d_axes * ((1 << (2 * d_axis_bits)) - 1))))
{
}

float constellation::level(const std::uint8_t* bits) const
{
    int place = 0;
    for (int k = 0; k < d_axis_bits; k++) {
        place = 2 * place + (bits[k] ^ (place & 1));
    }
    return 2 * place + 1 - (1 << d_axis_bits);
}

gr_complex constellation::symbol(const std::uint8_t* bits) const
{
    gr_complex point = level(bits) * d_first_axis;
    if (d_axes == 2) {
        point += level(bits + d_axis_bits) * d_second_axis;
    }
    return d_unit * point;
}

// A Gray code folds the axis in two for each bit, and the distance from the fold says how
// sure that bit is.
void constellation::soft_bits_of_axis(float received, std::uint8_t* bits) const
{
    constexpr float steps_per_unit = 48.0F;
    float distance = received / d_unit;
    for (int k = 0; k < d_axis_bits; k++) {
        // In this order the two also turn a NaN into a number.
        bits[k] = static_cast<std::uint8_t>(
            std::min(255.0F, std::max(0.0F, 128.0F + steps_per_unit * distance)));
        distance = (1 << (d_axis_bits - 1 - k)) - std::abs(distance);
    }
}

void constellation::soft_bits(gr_complex received, std::uint8_t* bits) const
{
    soft_bits_of_axis(part_along(received, d_first_axis), bits);
    if (d_axes == 2) {
        soft_bits_of_axis(part_along(received, d_second_axis), bits + d_axis_bits);
    }
}

float constellation::nearest_level(float received) const
{
    const float highest = (1 << d_axis_bits) - 1;
    return std::clamp(2 * std::floor(received / (2 * d_unit)) + 1, -highest, highest);
}

gr_complex constellation::nearest(gr_complex received) const
{
    gr_complex point = nearest_level(part_along(received, d_first_axis)) * d_first_axis;
    if (d_axes == 2) {
        point += nearest_level(part_along(received, d_second_axis)) * d_second_axis;
    }
    return d_unit * point;
}

} // namespace gr::rendezvous
