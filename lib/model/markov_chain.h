// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/model_data.h"

namespace gr::rendezvous {

//! \throws std::invalid_argument if no chain has this rho and omega
matrix two_state_chain(double rho, double omega);

//! \throws std::invalid_argument if the chain has more than one
std::vector<double> stationary_distribution(const matrix& transitions);

} // namespace gr::rendezvous
