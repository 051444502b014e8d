// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

/*!
 * \brief Proves, by branch and bound, how near a blind policy is to the optimum.
 *
 * The value is the ETTR, or with a deadline P(TTR > deadline). The bound holds at every
 * moment, and does not depend on the number of cores. It can come as close as is asked in
 * slow models, and for the ETTR nearly so in reversible Markov chains with no negative
 * eigenvalue. Other chains, deadlines in Markov models and traces get a looser bound.
 */
class RENDEZVOUS_API optimum_proof
{
public:
    /*!
     * Prepares a proof for two nodes. Call refine() to do the work.
     * \param start the best policy known, as from policy::optimal with the same arguments
     * \param gap the relative gap at which to stop, from 1e-7
     */
    optimum_proof(const channel_model& model,
                  const policy& start,
                  double gap,
                  double slot_efficiency = 1.0,
                  std::uint64_t deadline = 0,
                  double min_p = 0.0);

    //! For policy::optimal_in. Against a jammer the bound rises slowly, except in the
    //! fast model.
    optimum_proof(const channel_model& model,
                  const policy& start,
                  double gap,
                  const node_settings& settings,
                  const emulator_settings& network,
                  std::uint64_t deadline = 0,
                  double min_p = 0.0);
    ~optimum_proof();

    /*!
     * Does the work of about \p seconds of one core, on all of them. Returns false once
     * the gap is reached, the bound can rise no further, or 1 GiB of memory is in use.
     */
    bool refine(double seconds);

    //! The best policy known. It changes if the proof finds a better policy.
    const policy& best() const;
    //! The ETTR of best(), or with a deadline its P(TTR > deadline).
    double value() const;

    //! No blind policy that keeps to min_p has a lower value.
    double lower_bound() const;

    //! value() / lower_bound() - 1.
    double gap() const;

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::rendezvous
