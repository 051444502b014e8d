// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::rendezvous {

/*!
 * Starting a stopped flowgraph gives it new buffers, and the samples left in the old ones
 * would be lost: a loop that counts samples would then wait for them for ever. This keeps
 * hold of one input's buffer from one start to the next.
 */
class unread_input
{
public:
    //! Call from start(). Empty unless the buffer has been replaced.
    std::vector<gr_complex> recover(gr::block& block, int port)
    {
        const buffer_reader_sptr old =
            std::exchange(d_reader, block.detail()->input(port));
        if (!old || old == d_reader) {
            return {};
        }
        const auto* samples = static_cast<const gr_complex*>(old->read_pointer());
        return { samples, samples + old->items_available() };
    }

private:
    buffer_reader_sptr d_reader;
};

} // namespace gr::rendezvous
