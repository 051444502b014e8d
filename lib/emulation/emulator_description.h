// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/channel_model.h>
#include <gnuradio/rendezvous/emulator_settings.h>

namespace gr::rendezvous {

struct emulator_description {
    channel_model model;
    emulator_settings settings;
};

} // namespace gr::rendezvous
