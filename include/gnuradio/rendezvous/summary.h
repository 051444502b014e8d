// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <gnuradio/rendezvous/channel_model.h>
#include <array>
#include <map>
#include <optional>
#include <string>

namespace gr::rendezvous {

//! Whether the measured TTRs fit the predicted distribution.
enum class verdict {
    agrees,       //!< enough meetings, and no significant departure from the prediction
    disagrees,    //!< a departure that is significant at verdict_level
    inconclusive, //!< no prediction, or too few meetings to tell
};

//! What can spoil a trial on a real radio.
enum class fault {
    overflow,   //!< received samples were lost
    late_burst, //!< a beacon reached the device after its time, and was not sent
    underflow,  //!< a beacon was broken off
    late_tune,  //!< a hop reached the device after its slot had begun
    timing,     //!< beacons were out of place in their slots
};

//! Probes are slots between trials in which both nodes visit one channel.
struct probe_count {
    //! The number of probes sent on the channel.
    std::uint64_t sent = 0;
    //! The number of those probes that were heard.
    std::uint64_t heard = 0;
};

//! A stretch of the trials of nodes that learn. Those with a fault are not counted.
struct learning_point {
    std::uint64_t first_trial; //!< from 0, within the segment
    //! The number of trials in the stretch.
    std::uint64_t trials;
    double mean_ttr; //!< the mean of min(TTR, max_slots)
};

//! Where a predicted distribution comes from.
enum class prediction {
    none,       //!< there is no prediction
    formula,    //!< it is calculated
    simulation, //!< it is estimated by sampling
};

//! A correct prediction is called `disagrees` in at most this share of runs.
constexpr double verdict_level = 0.001;

//! Measured trials compared with their prediction. Times are in slots.
struct summary {
    //! The number of trials, including censored and faulty ones.
    std::uint64_t trials = 0;
    std::uint64_t censored = 0; //!< trials cut off at max_slots with no meeting
    //! The number of slots after which a trial is cut off.
    std::uint64_t max_slots = 0;

    //! Trials that a fault touched. They count in \c trials and in nothing else.
    std::uint64_t faulty = 0;
    //! The count of each kind of fault.
    std::map<fault, std::uint64_t> faults;
    std::vector<probe_count>
        probes; //!< by channel; empty unless trials were agreed by air

    //! The mean of min(TTR, max_slots): a lower bound if any trial is censored.
    std::optional<double> mean_ttr;
    //! A 95% interval for that mean, from the larger of the sample's variance and the
    //! prediction's. With no prediction there is none, and ci95_reason says why.
    std::optional<std::array<double, 2>> ci95;

    //! An exact 95% interval for the chance that a trial meets within max_slots.
    std::optional<std::array<double, 2>> met_ci95;

    //! Where the prediction comes from.
    rendezvous::prediction prediction = prediction::none;
    //! The predicted mean TTR; empty if there is no prediction.
    std::optional<double> ettr;
    double ettr_standard_error = 0.0; //!< of ettr; 0 for a formula
    //! The predicted mean of min(TTR, max_slots), which mean_ttr estimates.
    std::optional<double> restricted_ettr;
    double slot_efficiency = 1.0; //!< the factor on r in the prediction

    std::uint64_t linked = 0;             //!< trials that ended in a two-way link
    std::optional<double> mean_link_time; //!< the mean time to a link, in slots

    //! Whether the measured TTRs fit the predicted distribution.
    rendezvous::verdict verdict = verdict::inconclusive;
    //! The p-value of the test behind the verdict.
    std::optional<double> p_value;
    std::string reason; //!< one sentence behind the verdict

    std::string settings;       //!< the log's settings line, a JSON object
    bool cut_last_line = false; //!< the log ended in mid-line, which was left out

    //! The length of a slot in seconds: the policy's if it has one, and otherwise the
    //! time that a slot's samples take.
    double slot_seconds = 0.0;
    //! On radios, the device's time from the first trial's start to the last one's end.
    std::optional<double> air_seconds;

    //! Trials that a restart or a live change cut short, since the previous segment's
    //! last trial. They are not in \c trials.
    std::uint64_t abandoned = 0;

    std::string log; //!< the path of the log

    //! Empty unless a node learns. There are then no intervals and no verdict.
    std::vector<learning_point> learning_curve;

    //! The factor on every r that best explains the trials. It is given only where the
    //! prediction is a formula.
    std::optional<double> r_factor;
    //! The 95% interval of r_factor. Factors outside it are ruled out. It includes the
    //! error of probes, or of a calibrated r.
    std::optional<std::array<double, 2>> r_factor_ci95;

    std::string ci95_reason; //!< why there is a mean and no ci95

    //! The longest TTR of a trial that met. A censored trial took longer.
    std::optional<std::uint64_t> max_ttr;
    //! The least TTR within which 50% of the trials met; empty if past the cut-off.
    std::optional<std::uint64_t> q50;
    //! The least TTR within which 90% of the trials met; empty if past the cut-off.
    std::optional<std::uint64_t> q90;
    //! The least TTR within which 99% of the trials met; empty if past the cut-off.
    std::optional<std::uint64_t> q99;

    //! The trials that the whole run was to have; empty if it was to run until stopped.
    std::optional<std::uint64_t> trials_asked;
    //! False if the run ended before it had trials_asked trials, or has not ended yet.
    bool complete = true;

    //! On radios, the mean of the meetings' SNRs in dB.
    std::optional<double> mean_snr_db;

    //! By node, the share of its slots in which it is not idle. Empty if it is not known.
    std::vector<double> duty_cycle;
};

/*!
 * \brief Reads a log and judges it as the run that wrote it did.
 * \returns one summary per segment. A live change of settings starts a new segment.
 * \param model compares the trials with this model instead of the log's own
 * \param peer_path the other host's log of the same radio experiment, to merge with
 * \throws std::system_error if the file cannot be read
 * \throws std::invalid_argument if it is not an intact log; the message names the line
 */
RENDEZVOUS_API std::vector<summary>
summarize_log(const std::string& path,
              const std::optional<channel_model>& model = {},
              const std::string& peer_path = "");

} // namespace gr::rendezvous
