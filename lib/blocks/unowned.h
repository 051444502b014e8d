// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>

namespace gr::rendezvous {

//! For a hierarchical block's message connections to itself. GNU Radio stores the pointer
//! that it is given, so self() would keep the block and its buffers alive for ever.
inline gr::basic_block_sptr unowned(gr::basic_block& block)
{
    return { gr::basic_block_sptr(), &block };
}

} // namespace gr::rendezvous
