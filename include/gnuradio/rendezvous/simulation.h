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
 * It draws every hop and every state, so it checks the formulas independently. It writes
 * the same kind of log and verdict as loopback. With the same seed it also gives the same
 * trials, wherever loopback's modem loses no beacon. The nodes get the ids from 1 up.
 */
class RENDEZVOUS_API simulation
{
public:
    /*!
     * Prepares the trials, and prints any warnings.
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

    //! Runs an experiment that has been checked. This constructor prints no warnings; the
    //! caller can read them from experiment::warnings().
    explicit simulation(const experiment& checked,
                        const std::string& log = "",
                        bool overwrite = false);
    ~simulation();

    //! Runs the trials, once. The result is the same for any number of threads; 0 uses
    //! every core.
    void run(unsigned threads = 0);

    //! Ends run() early. It may be called from another thread.
    void stop();
    //! The path of the log. It may be called from another thread during run().
    std::string path() const;
    //! The trials written so far. It may be called from another thread during run().
    std::uint64_t trials() const;
    //! The summary of the trials so far. It may be called from another thread during
    //! run().
    rendezvous::summary summary() const;

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

//! \brief The distribution of TTR for any policies that do not learn.
//!
//! The arguments are those of a simulation, and the result is the prediction that the
//! simulation would be compared with. Where there is no formula, importance sampling
//! finds the rare bad states that a simulation misses. The standard error is under 0.5%
//! of the mean if node_settings::effort allows that, and 1% for a custom algorithm. Any
//! warnings are printed.
//!
//! \throws setting_error for a policy that learns, or physical states
//! \throws std::runtime_error if a custom algorithm fails
RENDEZVOUS_API ttr_distribution
estimate_ttr(const channel_model& model,
             const policy& hopping,
             const node_settings& settings = {},
             const emulator_settings& emulator = {},
             const std::optional<policy>& peer_policy = std::nullopt);

} // namespace gr::rendezvous
