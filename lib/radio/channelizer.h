// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/polyphase_filter.h"
#include "slots/slot_plan.h"

// In both directions, ratio is wide samples per channel sample and need not be whole.
// Frequencies are in cycles per wide sample. A phase, from 0 to 1, is how far into the
// first wide sample the first channel sample falls; it is 0 at a whole ratio.
namespace gr::rendezvous {

//! The channel filter reaches this many channel samples to either side.
constexpr int channel_filter_reach = 6;

//! The low-pass filter between one channel and a stream \p factor times as wide.
std::vector<float> channel_filter(int factor);

//! Cuts one channel out of a wide stream, a slot at a time. It adds no delay.
class down_converter
{
public:
    explicit down_converter(double ratio);

    void
    begin(const slot_plan& plan, double frequency, float gain = 1.0F, double phase = 0.0);

    //! Wide samples that the slot still needs.
    std::int64_t missing() const { return d_length - d_filled; }

    //! Null \p samples stand for ones that were lost.
    void push(const gr_complex* samples, std::int64_t count);

    //! The slot's channel samples, with zeros where the node is deaf.
    void finish(std::vector<gr_complex>& out) const;

private:
    void filter(std::int64_t first, std::int64_t end, gr_complex* out) const;

    double d_ratio;
    volk::vector<gr_complex> d_taps; //!< for a whole ratio; each in both parts
    std::optional<polyphase_filter> d_resampler; //!< for any other
    std::int64_t d_margin = 0;
    volk::vector<gr_complex> d_mixed; //!< with a margin of silence on both sides

    std::int64_t d_samples = 0;
    sample_range d_deaf;
    sample_range d_wide_deaf;
    double d_frequency = 0.0;
    float d_gain = 1.0F;
    double d_phase = 0.0;
    std::int64_t d_length = 0;
    std::int64_t d_filled = 0;
};

//! Puts a burst on one channel of a wide stream.
class up_converter
{
public:
    explicit up_converter(double ratio);

    //! The channel samples by which the output starts before the burst, and outlasts it.
    int reach() const { return d_ratio == 1.0 ? 0 : channel_filter_reach; }

    void convert(const gr_complex* burst,
                 int count,
                 double frequency,
                 std::vector<gr_complex>& out,
                 float gain = 1.0F,
                 double phase = 0.0);

private:
    double d_ratio;
    std::vector<float> d_taps;                   //!< for a whole ratio
    std::optional<polyphase_filter> d_resampler; //!< for any other
    std::vector<gr_complex> d_padded;
};

} // namespace gr::rendezvous
