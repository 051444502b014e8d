// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/radio_frontend.h>
#include <functional>

namespace gr::rendezvous {

//! A frontend for a device that this package has opened.
struct device_frontend {
    radio_frontend::sptr block;
    //! A JSON object of what it has found so far. Any thread may ask.
    std::function<std::string()> findings;
    //! Neither function keeps the block alive.
    std::function<bool()> is_running;
};

/*!
 * \param start_device is called whenever the flowgraph is about to start, in the thread
 * that starts it. What it throws goes to that caller.
 * \param thorough for the self-test: sound every channel
 */
RENDEZVOUS_API device_frontend
make_device_frontend(const radio_settings& settings,
                     const std::optional<channel_model>& model,
                     const std::optional<imposed_network>& network,
                     const std::function<void()>& start_device,
                     bool thorough);

} // namespace gr::rendezvous
