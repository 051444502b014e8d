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

    const std::vector<double>& p() const { return d_p; }
    const std::string& name() const { return d_name; }
    std::size_t channels() const { return d_p.size(); }

private:
    std::vector<double> d_p;
    std::string d_name;
};

} // namespace gr::rendezvous
