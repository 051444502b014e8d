// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/channel_model.h>

namespace gr::rendezvous {

/*!
 * What a channel_model holds, for the code that samples and analyses it. The channels are
 * independent unless there are components or a table.
 */
struct model_data {
    dynamics kind = dynamics::fast;
    std::vector<double> r;
    std::int64_t r_trials = 0;       //!< behind each r, if it was measured
    std::vector<double> rho_trials;  //!< by channel, if the states were surveyed
    matrix marginals;                //!< [channel][state], stationary
    std::vector<matrix> transitions; //!< [channel][from][to], Markov models only

    std::vector<matrix> components; //!< of a mixture, each [channel][state]
    std::vector<double> weights;    //!< of the components

    std::vector<std::uint8_t> table; //!< joint states or a trace, row after row
    std::vector<double> row_probs;   //!< of joint states

    std::vector<channel_model> nodes; //!< of a paired model
    double correlation = 0.0;

    // The arguments as given, so that a log rebuilds the very same model.
    std::vector<double> rho;
    std::vector<double> omega;

    std::size_t channels() const { return marginals.size(); }
    std::size_t rows() const { return table.size() / channels(); }
    const std::uint8_t* row(std::size_t index) const
    {
        return &table[index * channels()];
    }
    bool independent() const { return components.empty() && table.empty(); }

    //! By state, the r with which the first or the second node hears.
    std::vector<double> own_r(std::size_t listener) const;
};

const model_data& data_of(const channel_model& model);

//! A model with r checked, and no channels yet.
model_data empty_model(dynamics kind, const std::vector<double>& r);

//! Rejects a mixture of too many models, or of none.
void check_components(std::size_t count);

//! Rejects any other kind.
dynamics fast_or_slow(dynamics kind);

} // namespace gr::rendezvous
