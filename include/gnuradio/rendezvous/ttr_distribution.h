// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <gnuradio/rendezvous/channel_model.h>
#include <gnuradio/rendezvous/policy.h>
#include <memory>
#include <optional>

namespace gr::rendezvous {

class distribution_base;

/*!
 * \brief The analytic distribution of the time to rendezvous.
 *
 * TTR counts slots from 1, up to and including the first meeting. Where the nodes may
 * never meet, the mean, the variance and the upper quantiles are infinite.
 *
 * Results are exact, except for Markov models too large to solve, where they are
 * estimated from seeded random trials. So are those of estimate_ttr(), which gives NaN
 * for whatever depends on trials that were too long to follow.
 */
class RENDEZVOUS_API ttr_distribution
{
public:
    /*!
     * The distribution for two nodes that hop by \p hopping on \p model.
     * \param slot_efficiency multiplies r: the chance that two nodes on one channel do
     *        not send over each other. 1 gives the ideal, full-duplex model.
     * \param peer_policy the other node's policy, if it differs
     * \throws std::invalid_argument if the arguments differ in their number of channels
     */
    ttr_distribution(const channel_model& model,
                     const policy& hopping,
                     double slot_efficiency = 1.0,
                     const std::optional<policy>& peer_policy = std::nullopt);

    //! The ETTR, in slots.
    double mean() const;

    //! Whether the results are exact rather than estimated.
    bool exact() const;

    //! The standard error of mean(); 0 if the mean is exact.
    double standard_error() const;

    //! The variance of the TTR, in slots squared.
    double variance() const;

    //! P(TTR > slots).
    double survival(std::uint64_t slots) const;

    //! The fewest slots within which the nodes meet with probability \p q, 0 < q < 1.
    double quantile(double q) const;

    //! The probability that the nodes never meet.
    double never_meet() const;

private:
    explicit ttr_distribution(std::shared_ptr<const distribution_base> distribution)
        : d_distribution(std::move(distribution))
    {
    }
    friend class distribution_base;

    std::shared_ptr<const distribution_base> d_distribution;
};

} // namespace gr::rendezvous
