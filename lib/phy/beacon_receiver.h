// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/beacon_demodulator.h"
#include "phy/pulse_blanker.h"
#include "phy/tone_canceller.h"

#include <gnuradio/rendezvous/node_settings.h>

namespace gr::rendezvous {

/*!
 * Finds and decodes every beacon that lies wholly inside a window of samples. It keeps
 * nothing from one window to the next, so bad samples cannot outlast their window.
 *
 * The robust receiver begins as the plain one does, and so hears all that it hears. It
 * does more only where a tone or a pulse stands out, or a preamble fails to decode.
 */
class beacon_receiver
{
public:
    //! Starts are counted from \p window. Samples that are NaN or infinite count as 0.
    std::vector<detection> receive(const gr_complex* window,
                                   int count,
                                   receiver_kind kind = receiver_kind::robust);

private:
    gr_complex* load(const gr_complex* window, int count);
    void search(const gr_complex* x, int first_start, int end_of_starts);
    void search_cleaned(gr_complex* x, int count);
    void persist(const gr_complex* x, int count);
    bool has_beacon_near(const preamble& found, int reach) const;
    template <class Predicate>
    void forget_failures(Predicate condition);

    chirp_finder d_finder;
    beacon_demodulator d_demodulator;
    pulse_blanker d_blanker;
    tone_canceller d_canceller;
    volk::vector<gr_complex> d_padded;
    std::vector<detection> d_beacons;
    std::vector<preamble> d_failed;
};

} // namespace gr::rendezvous
