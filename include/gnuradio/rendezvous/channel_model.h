// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::rendezvous {

//! The most channels that a model or a policy may have.
constexpr std::int64_t max_channels = 4096;

//! How channel states change from one slot to the next.
enum class dynamics {
    fast,   //!< drawn afresh in every slot
    slow,   //!< drawn once and kept for the whole trial
    markov, //!< an independent stationary Markov chain on each channel
    trace,  //!< replayed from a recording
};

//! The most states that a channel may have.
constexpr std::size_t max_states = 16;

//! The most entries, rows times channels, in a joint table or a trace.
constexpr std::size_t max_table_entries = 16000000;

//! A table of numbers, as a list of rows.
using matrix = std::vector<std::vector<double>>;

//! Rows of joint states, with one entry per channel.
using state_table = std::vector<std::vector<int>>;

struct model_data;

/*!
 * \brief The hidden states of N channels, and the chance of meeting in each state.
 *
 * Two nodes on one channel in state x meet with probability r[x]. In the two-state
 * models state 1 is the good one and has probability rho. A per-channel argument holds
 * either one entry, for all channels, or one entry for each.
 *
 * A model is immutable and cheap to copy. Every factory throws std::invalid_argument
 * with a message that starts with the name of the argument at fault.
 */
class RENDEZVOUS_API channel_model
{
public:
    //! Two states, drawn afresh in every slot.
    static channel_model fast(std::int64_t channels,
                              const std::vector<double>& rho,
                              const std::vector<double>& r);

    //! Two states, fixed for the length of a trial.
    static channel_model slow(std::int64_t channels,
                              const std::vector<double>& rho,
                              const std::vector<double>& r);

    /*!
     * Two states with correlation \p omega between one slot and the next: 0 is the fast
     * model and 1 the slow one. The least that a chain can have is
     * -min(rho / (1 - rho), (1 - rho) / rho).
     */
    static channel_model markov(std::int64_t channels,
                                const std::vector<double>& rho,
                                const std::vector<double>& omega,
                                const std::vector<double>& r);

    //! Two states. \p p11 is the chance of staying in the good state from one slot to the
    //! next, and \p p00 is the chance of staying in the bad state.
    static channel_model markov_p11_p00(std::int64_t channels,
                                        const std::vector<double>& p11,
                                        const std::vector<double>& p00,
                                        const std::vector<double>& r);

    //! Any number of states. A matrix is [from][to], and needs one stationary
    //! distribution.
    static channel_model markov_chains(std::int64_t channels,
                                       const std::vector<matrix>& transitions,
                                       const std::vector<double>& r);

    //! Any number of states, fast or slow, with independent channels.
    static channel_model independent(dynamics kind,
                                     std::int64_t channels,
                                     const matrix& state_probs,
                                     const std::vector<double>& r);

    //! Correlated channels, fast or slow: the joint state is \p states[k] with
    //! probability \p probs[k].
    static channel_model joint(dynamics kind,
                               const state_table& states,
                               const std::vector<double>& probs,
                               const std::vector<double>& r);

    /*!
     * Correlated channels: the states come from \p models[k] with probability
     * \p weights[k]. There may be 64 models, of independent channels, all fast or all
     * slow, with the same r. If each has equal channels, the states are exchangeable.
     */
    static channel_model mixture(const std::vector<channel_model>& models,
                                 const std::vector<double>& weights);

    //! Each trial replays \p states, a row per slot, from a random row on, in a loop.
    static channel_model trace(const state_table& states, const std::vector<double>& r);

    //! Independent Markov chains with the transition frequencies of a looped trace.
    static channel_model fit_markov(const state_table& states,
                                    const std::vector<double>& r);

    /*!
     * Two nodes that see different states. One draw decides a slot, and each node hears
     * the other with the r of its own state, so they meet with the larger of the two.
     * State x of the first and y of the second are state x * second.r().size() + y here.
     * \param first the model of the node with the lower id, or on the emulator's side 0
     * \param correlation the chance that one quantile picks both nodes' states on a
     *        channel. Otherwise they are independent. For Markov models it must be 0,
     *        unless both have two states and the same omega.
     */
    static channel_model paired(const channel_model& first,
                                const channel_model& second,
                                double correlation = 0.0);

    //! The model of two or more of the channels, in the order given.
    channel_model restricted_to(const std::vector<std::int64_t>& channels) const;

    //! The fast or the slow model with this one's distribution of states in a slot.
    channel_model with_dynamics(dynamics kind) const;

    //! This model with an r that was measured in \p trials tries per state. A verdict
    //! then allows for the error of that measurement.
    channel_model with_measured_r(const std::vector<double>& r,
                                  std::int64_t trials) const;

    //! This model, marked as a survey's estimate of a band from \p trials independent
    //! readings of each channel. The verdict then allows for the survey's error, if the
    //! model predicts a run and is not imposed on the run.
    channel_model with_measured_rho(const std::vector<double>& trials) const;

    //! The model as JSON text, as a log records it.
    std::string to_json() const;
    //! Reads the text that to_json() returns.
    static channel_model from_json(const std::string& text);

    //! The number of channels.
    std::size_t channels() const;
    //! How the states change from one slot to the next.
    dynamics kind() const;
    //! For each state, the chance that two nodes on a channel in that state meet.
    const std::vector<double>& r() const;

    //! The stationary distribution of each channel, [channel][state].
    const matrix& state_probs() const;

    //! E[r] of each channel.
    std::vector<double> mean_r() const;

private:
    explicit channel_model(model_data data);
    friend const model_data& data_of(const channel_model& model);

    std::shared_ptr<const model_data> d_data;
};

} // namespace gr::rendezvous
