// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/channel_model.h>

namespace gr::rendezvous {

using matrix = std::vector<std::vector<double>>;

//! What a channel_model holds, for the code that samples and analyses it.
struct model_data {
    dynamics kind = dynamics::fast;
    std::vector<double> r;
    matrix marginals;                //!< [channel][state], stationary
    std::vector<matrix> transitions; //!< [channel][from][to], Markov models only

    // The arguments as given, so that a log rebuilds the very same model.
    std::vector<double> rho;
    std::vector<double> omega;
};

const model_data& data_of(const channel_model& model);

} // namespace gr::rendezvous
