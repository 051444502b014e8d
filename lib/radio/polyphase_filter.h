// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk_alloc.hh>
#include <cstdint>
#include <functional>

namespace gr::rendezvous {

/*!
 * A low-pass filter that can be centred between samples, and so changes a rate by any
 * ratio. gr-filter's arbitrary resampler keeps a position of its own in single precision,
 * whereas a slot must start at a given device time however long the run has been.
 */
class polyphase_filter
{
public:
    /*!
     * \param response the impulse response, by input samples from its centre
     * \param reach input samples beyond which the response is 0
     * \param phases positions to tabulate between two input samples
     */
    polyphase_filter(const std::function<double(double)>& response,
                     double reach,
                     int phases);

    //! Input samples that must be readable on either side of a position.
    int margin() const { return d_length / 2 + 1; }

    //! Sets out[n] to the filter's output at position first + n step of \p in.
    void apply(const gr_complex* in,
               double first,
               double step,
               gr_complex* out,
               std::int64_t count) const;

private:
    int d_length;
    int d_phases;
    volk::vector<gr_complex> d_taps; //!< [phase][tap], each in both parts
};

} // namespace gr::rendezvous
