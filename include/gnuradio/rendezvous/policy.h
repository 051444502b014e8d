// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <gnuradio/rendezvous/channel_model.h>
#include <string>
#include <vector>

namespace gr::rendezvous {

/*!
 * \brief A blind hopping policy: in every slot, pick channel i with probability p[i].
 *
 * Channels are numbered from 0.
 */
class RENDEZVOUS_API policy
{
public:
    /*!
     * \param p one probability per channel. A sum within 0.02 of 1, as rounding in a
     *        printed table leaves, is normalised.
     * \param name a label for logs and reports
     * \throws std::invalid_argument if \p p is not a distribution over 2 or more channels
     */
    explicit policy(std::vector<double> p, std::string name = "explicit");

    //! Always the channel with the highest E[r]; the first of them if several tie.
    static policy single(const channel_model& model);

    //! Every channel equally often.
    static policy uniform(std::int64_t channels);

    //! The better of single and uniform selection.
    static policy better(const channel_model& model, double slot_efficiency = 1.0);

    /*!
     * Mostly the best channel, and rarely each other one. In the two-state slow model it
     * comes within 1 + \p epsilon of the optimum as r(0) nears 0 or r(1).
     * 0 < epsilon <= 3.
     */
    static policy epsilon(const channel_model& model, double epsilon = 0.2);

    //! Algorithm 1: a local search from uniform selection, on the slow model with these
    //! states. It gives way to single selection if that does better on \p model.
    static policy improved(const channel_model& model,
                           double step = 0.001,
                           double slot_efficiency = 1.0);

    /*!
     * The best p whose entries are multiples of \p step. A step of 0 picks the finest,
     * down to 0.001, that takes about a second.
     * \throws std::invalid_argument if the grid would take minutes
     */
    static policy
    grid(const channel_model& model, double step = 0.0, double slot_efficiency = 1.0);

    /*!
     * The best policy that a gradient search from many starts finds. It is no worse than
     * single, uniform, epsilon and improved at their defaults, nor than any of
     * \p rivals. The problem is not convex, so it is a proved optimum only if its ETTR
     * reaches ettr_bounds::lower.
     */
    static policy optimal(const channel_model& model,
                          double slot_efficiency = 1.0,
                          const std::vector<policy>& rivals = {});

    const std::vector<double>& p() const { return d_p; }
    const std::string& name() const { return d_name; }
    std::size_t channels() const { return d_p.size(); }

private:
    std::vector<double> d_p;
    std::string d_name;
};

} // namespace gr::rendezvous
