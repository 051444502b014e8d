// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

struct node_description {
    node_settings settings;
    policy hopping;
};

} // namespace gr::rendezvous
