// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::rendezvous {

/*!
 * GNU Radio empties the buffers when a flowgraph is restarted or unlocked, and a loop
 * that counts samples would wait for the lost ones for ever. This carries them over.
 *
 * The blocks at the two ends of a buffer stop in either order, so both call save(), and
 * the later call sees what is really left.
 */
class unread_input
{
public:
    unread_input() = default;
    ~unread_input();
    unread_input(const unread_input&) = delete;
    unread_input& operator=(const unread_input&) = delete;

    //! Call from stop(). It saves what is in the block's input and output buffers.
    static void save(const gr::block& block);

    //! The tags count from the first sample.
    struct contents {
        std::vector<gr_complex> samples;
        std::vector<tag_t> tags;
    };

    //! Call from start().
    contents recover(const gr::block& block, int port);

private:
    buffer_reader_sptr d_reader;
    contents d_saved;
};

} // namespace gr::rendezvous
