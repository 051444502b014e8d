// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>
#include <gnuradio/rendezvous/setting_error.h>
#include <gnuradio/rendezvous/summary.h>
#include <gnuradio/rendezvous/ttr_distribution.h>

namespace gr::rendezvous {

//! How an experiment is run: by formulas and estimates, slots, samples, or radios.
enum class level {
    exact,    //!< formulas, or an estimate where there is no formula
    simulate, //!< trials simulated slot by slot, with no samples
    loopback, //!< IQ samples through the channel emulator
    usrp,     //!< radios
};

//! The less common arguments of an experiment.
struct experiment_options {
    std::optional<policy> peer_policy = std::nullopt; //!< if the second node's differs
    //! If not 0, the number of trials is chosen so that the 95% interval of
    //! summary::r_factor has this width. The prediction must be a formula.
    double precision = 0.0;
    //! Keeps node_settings::max_slots even if it has its default value.
    bool keep_max_slots = false;
    //! Keeps node_settings::lead_slots even if it has its default value.
    bool keep_lead_slots = false;
    //! Keeps node_settings::mini_slots even if it has its default value.
    bool keep_mini_slots = false;
};

/*!
 * \brief Checks a model, policies and settings together, and fills in the defaults.
 *
 * The command and the Python scenarios use this class, so a program that passes
 * settings() and emulator() to a simulation or to the blocks gets the same trials. Where
 * node_settings has its default \c trials, \c max_slots or \c lead_slots, they are chosen
 * to suit the experiment.
 *
 * With no settings, the nodes are full duplex at the levels exact and simulate, as the
 * command's are. Settings that are given keep their \c duplex, which is half by default.
 *
 * A protocol is full duplex in loopback too. In full duplex it has one mini-slot in place
 * of the default number, so that packets in one slot collide.
 */
class RENDEZVOUS_API experiment
{
public:
    //! Checks the arguments together, for the level \p at.
    //! \throws setting_error if a setting is out of range, or cannot be used with another
    //!         or at this level
    experiment(const channel_model& model,
               const policy& hopping,
               const std::optional<node_settings>& given = std::nullopt,
               const emulator_settings& emulator = {},
               level at = level::exact,
               const experiment_options& options = {});

    //! The node settings, with the values that the experiment chose.
    const node_settings& settings() const;

    //! The emulator settings, with an informed jammer's channels filled in.
    const emulator_settings& emulator() const;

    //! Reasons why the result may not be what was meant.
    const std::vector<std::string>& warnings() const;

    //! How the distribution of TTR is found.
    prediction method() const;

    //! Why the method is prediction::none; otherwise empty.
    std::string reason() const;

    /*!
     * The distribution that the trials are compared with. It depends only on the settings
     * and the seed.
     * \throws setting_error if there is none
     * \throws std::runtime_error if a custom algorithm fails
     */
    ttr_distribution predict() const;

    //! The width that the 95% interval of summary::r_factor will have, if the model is
    //! right. Empty unless there is a formula.
    std::optional<double> r_factor_width() const;

    //! For each node, the share of its slots in which it is not idle. Empty if that is
    //! not known.
    std::vector<double> duty_cycle() const;

    struct parts; //!< not part of the API

private:
    friend const parts& parts_of(const experiment& checked);
    std::shared_ptr<const parts> d_parts;
};

} // namespace gr::rendezvous
