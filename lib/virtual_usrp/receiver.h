// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/noise_pool.h"
#include "radio/polyphase_filter.h"
#include "virtual_usrp/cic_filter.h"
#include "virtual_usrp/primary_user.h"
#include "virtual_usrp/radio.h"

namespace gr::rendezvous::virtual_usrp {

//! Turns what is on the air into one device's samples.
class receiver
{
public:
    explicit receiver(radio& device);

    //! \p start and \p period are on the air's clock, at the antenna.
    void render(gr_complex* out, std::size_t count, double start, double period);

private:
    struct stretch {
        gr_complex* out;
        std::size_t count;
        double start;
        double period;
        double frequency; //!< true, at the centre
    };

    void add_input(gr_complex* out, std::size_t count, double start, double period);
    void add_signals(const stretch& part, const tuning& tuned);
    void add_primary_users(const stretch& part);
    void add_emission(const stretch& part, heard_emission& signal, double amplitude);
    void change_rate(std::vector<gr_complex>& in,
                     double first,
                     double step,
                     std::size_t count);
    const cic_filter& filter_of(int divisor, int image = 0);
    void add_tone(const stretch& part, double frequency, double amplitude);
    void add_shifted(const stretch& part,
                     std::size_t first,
                     const gr_complex* in,
                     std::size_t count,
                     double frequency,
                     double amplitude);

    radio& d_radio;
    noise_pool d_noise;
    std::vector<primary_user> d_primary_users;
    std::uint64_t d_calls = 0;
    // These two only grow, as filling them for each packet would cost more than using
    // them.
    std::vector<gr_complex> d_scratch;
    std::vector<gr_complex> d_ones;
    std::vector<gr_complex> d_unfiltered; //!< starts with the end of the last packet's
    std::map<std::pair<int, int>, cic_filter> d_filters;
    std::map<long, polyphase_filter> d_resamplers; //!< by width, in thousandths
};

} // namespace gr::rendezvous::virtual_usrp
