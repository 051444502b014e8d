// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/model_data.h"

#include <Eigen/Core>

namespace gr::rendezvous {

/*!
 * Several independent copies of one chain, seen only through how many are in each state.
 * States too rare to matter in double precision are left out.
 */
struct lumped_chain {
    //! I - P, scaled by sqrt(pi) on the left and its inverse on the right. It is
    //! symmetric when the chain is reversible.
    Eigen::MatrixXd generator;
    Eigen::VectorXd root_pi;
    Eigen::VectorXd total_r; //!< the sum of r over the copies
    bool reversible = true;
};

//! The number of ways to spread \p copies over \p states.
double lumped_states(std::size_t states, unsigned copies);

lumped_chain lump(const matrix& transitions,
                  const std::vector<double>& stationary,
                  const std::vector<double>& r,
                  unsigned copies);

} // namespace gr::rendezvous
