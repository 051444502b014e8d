// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/judge.h"
#include "analysis/learning_tally.h"
#include "log/run_description.h"
#include "slots/trial_record.h"

namespace gr::rendezvous {

//! The trials made under one settings line. Live runs and reports both count with this.
class segment
{
public:
    /*!
     * \param model replaces the settings line's own
     * \throws std::invalid_argument
     */
    explicit segment(std::string settings_line,
                     const std::optional<channel_model>& model = std::nullopt);

    //! Trials that are missing between the two count as abandoned in this one.
    void follow(const segment& previous)
    {
        d_next_trial = previous.d_next_trial;
        d_run_trials = previous.d_run_trials;
    }

    //! Another segment follows. The run did not end here, unless that one's first trial
    //! shows it to be of another run.
    void mark_followed(std::optional<std::uint64_t> next_trial)
    {
        d_is_followed = next_trial.value_or(d_next_trial) >= d_next_trial;
    }

    //! The trials that follow are from another run with the same settings.
    //! \param was_cut_short the last run ended in mid-trial
    void begin_part(bool was_cut_short);

    //! \throws std::invalid_argument if the record cannot belong to this segment
    void add(const trial_record& record);

    summary summarize() const;

    std::optional<forecast> predicted() const;
    const run_description& run() const { return d_run; }
    const ttr_tally& tally() const { return d_tally; }

private:
    struct cached_forecast;

    std::string d_settings_line;
    run_description d_run;
    std::size_t d_link_count = 0;
    std::vector<double> d_duty_cycle;
    ttr_tally d_tally;
    std::optional<learning_tally> d_learning;
    std::optional<std::uint64_t> d_last_trial;
    std::optional<std::array<std::uint64_t, 2>> d_air_slots;
    std::uint64_t d_earlier_air_slots = 0; //!< of the parts before this one
    double d_snr_sum = 0.0;
    std::uint64_t d_snr_count = 0;
    std::uint64_t d_next_trial = 0;
    std::uint64_t d_run_trials = 0; //!< with those of the earlier segments
    bool d_is_followed = false;
    std::uint64_t d_abandoned = 0;
    std::uint64_t d_linked = 0;
    double d_link_time_sum = 0.0;
    std::uint64_t d_faulty = 0;
    std::map<fault, std::uint64_t> d_faults;
    std::vector<probe_count> d_probes;
    std::shared_ptr<cached_forecast>
        d_forecast; //!< copies share it, as it is slow to build
};

} // namespace gr::rendezvous
