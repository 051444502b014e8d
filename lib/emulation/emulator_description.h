// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/model_data.h"

#include <gnuradio/rendezvous/emulator_settings.h>

namespace gr::rendezvous {

struct emulator_description {
    channel_model model;
    emulator_settings settings;
    //! Of the node on the block's first port; 0 if that is not known, or makes no
    //! difference.
    std::int64_t first_node_id = 0;

    bool ports_differ() const
    {
        return settings.slot_offset != 0.0 || settings.clock_ppm != 0.0 ||
               !data_of(model).nodes.empty();
    }
};

} // namespace gr::rendezvous
