// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/guarded.h"
#include "messages/slot_messages.h"

#include <deque>

namespace gr::rendezvous {

//! The plans that a block has received and not yet carried out.
struct plan_queue {
    std::deque<slot_plan> plans;
    bool ended = false; //!< the scheduler needs nothing more

    message_handler handler(const gr::logger_ptr& logger, const pmt::pmt_t& port)
    {
        return guarded(logger, port, [this](const pmt::pmt_t& received) {
            if (pmt::is_eof_object(received)) {
                ended = true;
            } else {
                plans.push_back(message::parse_plan(received));
            }
        });
    }
};

} // namespace gr::rendezvous
