// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>
#include <functional>

namespace gr::rendezvous {

using message_handler = std::function<void(const pmt::pmt_t&)>;

//! An exception that leaves a message handler ends the block's thread. This wraps a
//! handler so that the message is logged and dropped instead.
inline message_handler
guarded(const gr::logger_ptr& logger, const pmt::pmt_t& port, message_handler handler)
{
    return [logger, port, handler = std::move(handler)](const pmt::pmt_t& message) {
        try {
            handler(message);
        } catch (const std::exception& error) {
            logger->warn("dropped a malformed message on port {:s}: {:s}",
                         pmt::symbol_to_string(port),
                         error.what());
        }
    };
}

} // namespace gr::rendezvous
