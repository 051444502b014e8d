// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/model_data.h"

namespace gr::rendezvous {

//! Whether the states in one slot are known to be exchangeable.
bool exchangeable(const model_data& model);

//! Whether the ETTR is proved to be at least the fast model's.
bool positively_correlated(const model_data& model);

} // namespace gr::rendezvous
