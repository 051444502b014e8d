// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/model_data.h"
#include "network/node_clock.h"

namespace gr::rendezvous {

struct emulator_description {
    channel_model model;
    emulator_settings settings;
    //! Of the node on the block's first port; 0 if that is not known, or makes no
    //! difference.
    std::int64_t first_node_id = 0;

    bool ports_differ() const
    {
        return has_offsets(settings) || !settings.sets.empty() ||
               !data_of(model).nodes.empty();
    }
};

} // namespace gr::rendezvous
