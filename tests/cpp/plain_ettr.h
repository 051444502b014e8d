// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/model_data.h"

namespace gr::rendezvous::test {

//! TTR by summing over every joint state, with dense matrices in long double.
struct plain_ttr {
    double mean;
    double variance;
    std::vector<double> survival; //!< from 0 slots to 200
};

//! For independent channels. \p weights[i] is the chance that both are on channel i.
plain_ttr enumerate(const channel_model& model, const std::vector<double>& weights);

std::vector<double> squares(std::vector<double> p);

} // namespace gr::rendezvous::test
