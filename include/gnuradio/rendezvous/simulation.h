// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/emulator_settings.h>
#include <gnuradio/rendezvous/experiment.h>
#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/policy.h>
#include <gnuradio/rendezvous/summary.h>
#include <gnuradio/rendezvous/ttr_distribution.h>

namespace gr::rendezvous {

/*!
 * \brief An experiment at the level of slots, with no samples and no flowgraph.
 *
 * It draws every hop and every state, so it checks the formulas independently. The log
 * and the verdict are loopback's. So are the trials, seed for seed, wherever the modem
 * loses no beacon. The nodes get the ids from 1 up.
 */
class RENDEZVOUS_API simulation
{
public:
    /*!
     * \param emulator its seed, slot offset, clock error, network and jammer apply
     * \param log empty for a new file, named by the time, in the working directory
     * \throws std::invalid_argument for a goal other than meeting, or physical states
     * \throws std::system_error if the log exists or cannot be created
     */
    simulation(const channel_model& model,
               const policy& hopping,
               const node_settings& settings,
               const emulator_settings& emulator = {},
               const std::optional<policy>& peer_policy = std::nullopt,
               const std::string& log = "",
               bool overwrite = false);

    //! The other constructor prints any warnings. This one leaves those to the caller.
    explicit simulation(const experiment& checked,
                        const std::string& log = "",
                        bool overwrite = false);
    ~simulation();

    //! Runs the trials, once. The result is the same for any number of threads; 0 uses
    //! every core.
    void run(unsigned threads = 0);

    // These may be called from another thread during run().
    void stop();
    std::string path() const;
    std::uint64_t trials() const;
    rendezvous::summary summary() const;

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

/*!
 * \brief The distribution of TTR for any policies that do not learn.
 *
 * The arguments are a simulation's, and this is the prediction that it would be compared
 * with. Where there is no formula it is sampled, seeking out the rare bad states that a
 * simulation misses. The standard error is under 0.5% of the mean if
 * node_settings::effort allows that, and 1% for a custom algorithm. Any warnings are
 * printed. \throws setting_error for a policy that learns, or physical states \throws
 * std::runtime_error if a custom algorithm fails
 */
RENDEZVOUS_API ttr_distribution
estimate_ttr(const channel_model& model,
             const policy& hopping,
             const node_settings& settings = {},
             const emulator_settings& emulator = {},
             const std::optional<policy>& peer_policy = std::nullopt);

} // namespace gr::rendezvous
