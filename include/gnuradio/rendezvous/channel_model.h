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
};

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

    //! The model as a log records it, and back.
    std::string to_json() const;
    static channel_model from_json(const std::string& text);

    std::size_t channels() const;
    dynamics kind() const;
    const std::vector<double>& r() const;

    //! E[r] of each channel.
    std::vector<double> mean_r() const;

private:
    explicit channel_model(model_data data);
    friend const model_data& data_of(const channel_model& model);

    std::shared_ptr<const model_data> d_data;
};

} // namespace gr::rendezvous
