// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/beacon_receiver.h"

namespace gr::rendezvous {

/*!
 * Finds the beacons in an endless stream. It searches overlapping windows at fixed
 * places, so how the stream is cut into calls cannot change a result.
 */
class beacon_scanner
{
public:
    explicit beacon_scanner(receiver_kind kind = receiver_kind::robust);

    //! Starts count from the start of the stream.
    std::vector<detection> push(const gr_complex* samples, std::size_t count);

    //! Searches the samples that do not fill a window, at the end of a stream.
    std::vector<detection> flush();

private:
    void search(std::vector<detection>& found);

    receiver_kind d_kind;
    beacon_receiver d_receiver;
    std::vector<gr_complex> d_window;
    std::size_t d_filled = 0;
    std::int64_t d_window_start = 0;
    double d_earliest = -1.0; //!< at which another beacon can start
};

} // namespace gr::rendezvous
