// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/scheduler_internals.h"
#include "node/slot_listener.h"
#include "node/stream_check.h"

#include <gnuradio/block.h>
#include <deque>
#include <map>

namespace gr::rendezvous {

//! Decodes a block's input as its plans say, and gives it the ports beacon and data_out.
class slot_reader
{
public:
    using result_handler = std::function<void(slot_result)>;

    slot_reader(gr::block& block,
                gr::logger_ptr logger,
                std::deque<slot_plan>& plans,
                result_handler on_result);

    //! Call from start(), with all plans in.
    void start();

    //! Call from work(). Returns how many samples the plans had a use for.
    int take(const void* in, int count);

private:
    std::int64_t
    take(const gr_complex* in, std::int64_t count, std::uint64_t first_offset);
    std::int64_t fill(const gr_complex* in, std::int64_t count);
    void end_slot();
    void decode(const slot_plan& plan, slot_result& result);

    gr::block& d_block;
    gr::logger_ptr d_logger;
    std::deque<slot_plan>& d_plans;
    result_handler d_on_result;
    slot_listener d_listener;
    stream_check d_check;
    unread_input d_unread;
    std::vector<tag_t> d_tags;
    std::map<std::int64_t, bool> d_busy; //!< as tags have said, by the start of the slot
    bool d_begun = false;
    bool d_network_known = false; //!< it has heard its own, or has warned of another
    //! Looking for tags takes a lock, and a direct stream that begins without one has
    //! none.
    bool d_may_be_stamped = false;
    bool d_direct = true;
};

} // namespace gr::rendezvous
