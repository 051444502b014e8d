// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/rendezvous/api.h>
#include <memory>
#include <vector>

namespace gr::rendezvous {

//! The mean power in the band of a beacon on each channel of a wide stream, step by step.
class RENDEZVOUS_API power_meter
{
public:
    /*!
     * \param frequencies of the channels, in cycles per sample of the stream
     * \param ratio the stream's rate over the link's
     * \param step_samples at the link's rate; at least a beacon's length
     */
    power_meter(const std::vector<double>& frequencies,
                double ratio,
                double step_samples);

    //! A row for each step that has ended, with 1 for full scale. A channel that is not
    //! wholly in the stream has NaN. Runs of one value, such as a recorder's padding, are
    //! left out, and a step that holds nothing else has 0.
    std::vector<float> push(const gr_complex* samples, std::size_t count);

    std::size_t channels() const { return d_bins.size(); }

private:
    struct transform;

    static constexpr std::uint64_t silent_samples = 48;

    void end_frame();
    void end_step(std::vector<float>& rows);

    std::shared_ptr<transform> d_transform;
    std::vector<std::pair<int, int>> d_bins; //!< of each channel: the first, and how many
    double d_step;
    double d_step_left;
    std::size_t d_filled = 0;
    int d_frames = 0; //!< in this step
    gr_complex d_last;
    std::uint64_t d_repeats = 0;
    bool d_has_silence = false; //!< in this frame
};

} // namespace gr::rendezvous
