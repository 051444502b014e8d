// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/json_fields.h"

#include <gnuradio/rendezvous/channel_model.h>

namespace gr::rendezvous {

json model_to_json(const channel_model& model);
channel_model model_from_json(const json& object);

} // namespace gr::rendezvous
