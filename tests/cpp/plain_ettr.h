// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous::test {

//! Checks the mean, variance and survival of a model of independent channels against a
//! sum over every joint state, with dense matrices in long double.
void check_against_enumeration(const channel_model& model,
                               const policy& a,
                               const policy& b);

} // namespace gr::rendezvous::test
