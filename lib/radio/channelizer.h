// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/slot_plan.h"

#include <volk/volk_alloc.hh>

namespace gr::rendezvous {

//! The channel filter reaches this many channel samples to either side.
constexpr int channel_filter_reach = 6;

//! The low-pass filter between one channel and a stream \p factor times as wide.
std::vector<float> channel_filter(int factor);

//! Cuts one channel out of a wide stream, a slot at a time. It adds no delay.
class down_converter
{
public:
    explicit down_converter(int factor);

    //! \p frequency is in cycles per wide sample.
    void begin(const slot_plan& plan, double frequency);

    //! Wide samples that the slot still needs.
    std::int64_t missing() const { return d_length - d_filled; }

    //! Null \p samples stand for ones that were lost.
    void push(const gr_complex* samples, std::int64_t count);

    //! The slot's channel samples, with zeros where the node is deaf.
    void finish(std::vector<gr_complex>& out) const;

private:
    int d_factor;
    volk::vector<gr_complex> d_taps;  //!< each in both parts
    volk::vector<gr_complex> d_mixed; //!< with silence on both sides
    sample_range d_deaf;
    double d_frequency = 0.0;
    std::int64_t d_length = 0;
    std::int64_t d_filled = 0;
};

//! Puts a burst on one channel of a wide stream.
class up_converter
{
public:
    explicit up_converter(int factor);

    //! \p out starts channel_filter_reach channel samples before the burst.
    void convert(const gr_complex* burst,
                 int count,
                 double frequency,
                 std::vector<gr_complex>& out);

private:
    int d_factor;
    std::vector<float> d_taps;
    std::vector<gr_complex> d_padded;
};

} // namespace gr::rendezvous
