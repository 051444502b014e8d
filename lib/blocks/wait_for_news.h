// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

namespace gr::rendezvous {

/*!
 * For work() when it has input but needs a message, or more input, first. The scheduler
 * would call it again at once and spin, so this sleeps where the scheduler does for a
 * starved block.
 */
inline void wait_for_news(gr::block& block)
{
    // An interruption in work() would leave the buffer marked as in use.
    const boost::this_thread::disable_interruption uninterrupted;
    tpb_detail& thread = block.detail()->d_tpb;
    gr::thread::scoped_lock lock(thread.mutex);
    if (!thread.input_changed) {
        thread.input_cond.timed_wait(lock, boost::posix_time::milliseconds(20));
    }
}

} // namespace gr::rendezvous
