// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>
#include <optional>

namespace gr::rendezvous {

//! What can be proved about a model. A member is empty where its assumptions fail.
struct ettr_bounds {
    //! No blind policy has a smaller ETTR. The tightest of the bounds that hold.
    double lower = 1.0;

    //! E[N / sum of r]: below every blind policy, for slow exchangeable states.
    std::optional<double> majorization_lower;
    //! N E[1 / r]: above every blind policy, for exchangeable states.
    std::optional<double> majorization_upper;

    //! M = E[r] E[1 / r]: single selection is within this factor of the optimum.
    std::optional<double> single_ratio;
    //! min(M, N): the better of single and uniform selection is within this factor.
    std::optional<double> better_ratio;

    //! 1 / r(0): what the optimum approaches as r(0) nears r(1). It is given only for
    //! equal, independent, two-state slow channels.
    std::optional<double> near_equal_asymptote;
    //! (1 - rho)^N / r(0): what the optimum approaches as r(0) nears 0. It is given only
    //! for equal, independent, two-state slow channels.
    std::optional<double> rare_meeting_asymptote;

    //! N / E[r]. The ratio of uniform selection's ETTR to this value tends to 1 as N
    //! grows.
    std::optional<double> uniform_limit;
};

//! The bounds that hold for every blind policy on this model.
RENDEZVOUS_API ettr_bounds bounds(const channel_model& model,
                                  double slot_efficiency = 1.0);

//! Proved lower and upper limits on one policy's ETTR, for any number of channels. The
//! upper limit is the slow model's ETTR. The lower limit is the fast model's ETTR, or
//! about half of that if states are negatively correlated in time.
RENDEZVOUS_API std::pair<double, double>
ettr_limits(const channel_model& model,
            const policy& hopping,
            double slot_efficiency = 1.0,
            const std::optional<policy>& peer_policy = std::nullopt);

//! u[i] = p[i]^2 / sum of p^2. The slow model's ETTR is schur_f(u) schur_g(u).
RENDEZVOUS_API std::vector<double> p_to_u(const std::vector<double>& p);
//! The inverse of p_to_u().
RENDEZVOUS_API std::vector<double> u_to_p(const std::vector<double>& u);

//! f(u) = E[1 / sum of r(X[i]) u[i]], which is Schur convex for exchangeable states.
RENDEZVOUS_API double schur_f(const channel_model& model, const std::vector<double>& u);

//! g(u) = (sum of sqrt(u))^2, which is Schur concave.
RENDEZVOUS_API double schur_g(const std::vector<double>& u);

} // namespace gr::rendezvous
