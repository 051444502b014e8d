// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/slot_listener.h"

#include <gnuradio/block.h>
#include <deque>
#include <functional>

namespace gr::rendezvous {

//! Reads a node's receive stream slot by slot for a block, and gives that block its
//! \c beacon and \c data_out ports.
class slot_reader
{
public:
    using result_handler = std::function<void(slot_result)>;

    slot_reader(gr::block& block, std::deque<slot_plan>& plans, result_handler on_result);

    //! Returns how many samples the plans had a use for.
    int take(const gr_complex* in, std::int64_t count);

private:
    slot_result decode(const slot_plan& plan);

    gr::block& d_block;
    std::deque<slot_plan>& d_plans;
    result_handler d_on_result;
    slot_listener d_listener;
};

} // namespace gr::rendezvous
