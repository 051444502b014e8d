// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/radio_frontend.h>
#include <functional>

namespace gr::rendezvous {

//! For the self-test: a frontend that sounds every channel and watches for clipping.
struct checked_frontend {
    radio_frontend::sptr block;
    //! A JSON object of what it has found so far. Any thread may ask.
    std::function<std::string()> findings;
};

RENDEZVOUS_API checked_frontend make_checked_frontend(const radio_settings& settings);

} // namespace gr::rendezvous
