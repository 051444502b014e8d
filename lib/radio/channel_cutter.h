// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/rendezvous/api.h>
#include <memory>
#include <vector>

namespace gr::rendezvous {

class polyphase_filter;

//! Takes one channel out of a recording, at the link's rate and with no delay.
class RENDEZVOUS_API channel_cutter
{
public:
    static constexpr double max_ratio = 1e4;

    //! \p ratio is the recording's rate over the link's.
    explicit channel_cutter(double ratio);

    //! \p frequency is the channel's, in cycles per sample of the recording.
    std::vector<gr_complex>
    push(const gr_complex* samples, std::size_t count, double frequency);

    //! What is still in the filter at the end.
    std::vector<gr_complex> flush();

private:
    double d_ratio;
    std::shared_ptr<const polyphase_filter> d_filter;
    std::vector<gr_complex> d_waiting;
    std::int64_t d_first_waiting; //!< its place in the recording
    std::int64_t d_made = 0;
    double d_phase = 0.0;
};

} // namespace gr::rendezvous
