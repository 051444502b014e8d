// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/noise_pool.h"
#include "emulation/recorded_interferer.h"
#include "model/state_process.h"

#include <gnuradio/rendezvous/emulator_settings.h>
#include <map>

namespace gr::rendezvous {

//! Where random draws for a channel are keyed.
struct channel_slot {
    std::uint64_t trial;
    std::uint32_t channel;
    std::uint64_t slot;     //!< from the start of the trial
    std::uint64_t pair = 0; //!< see pair_key()
};

//! What the channel states do to a signal, and what they add to it.
class radio_path
{
public:
    radio_path(const channel_model& model, emulator_settings settings);

    const channel_model& model() const { return d_model; }

    //! 0 when the gate is shut. It is the same both ways, unless the model is paired.
    gr_complex gain(int listener, const channel_slot& at);

    //! Empty for physical states, in which a node senses its samples.
    std::optional<bool> is_busy(int listener, const channel_slot& at)
    {
        return d_settings.states.empty() ? std::optional(d_states.is_busy(
                                               listener, at.trial, at.channel, at.slot))
                                         : std::nullopt;
    }

    //! \p burst through the state's taps, in \p scratch, or itself if there are none. The
    //! fading is then in the taps, and not in gain().
    const std::vector<gr_complex>& with_echoes(const channel_slot& at,
                                               const std::vector<gr_complex>& burst,
                                               std::vector<gr_complex>& scratch);

    //! r of the state, for display.
    double r(const channel_slot& at)
    {
        return d_model.r()[d_states.state(at.trial, at.channel, at.slot)];
    }

    //! The RMS amplitude of the receivers' noise.
    float noise_amplitude() const { return d_noise_amplitude; }

    //! \p key selects the interferer's waveform, and should be random.
    void add_interference(const channel_slot& at,
                          const noise_pool& noise,
                          std::uint64_t key,
                          std::vector<gr_complex>& samples);

private:
    const physical_state& state(const channel_slot& at);
    gr_complex faded(const channel_slot& at, std::uint64_t tap, float mean);

    channel_model d_model;
    emulator_settings d_settings;
    state_process d_states;
    keyed_random d_fading;
    float d_noise_amplitude;
    std::map<int, recorded_interferer> d_recordings; //!< by state
};

} // namespace gr::rendezvous
