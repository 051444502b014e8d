// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>

namespace gr::rendezvous {

constexpr double z_95 = 1.959963984540054;

//! The Clopper-Pearson interval, which misses the truth with probability \p risk at most.
std::array<double, 2> binomial_interval(double share, std::uint64_t trials, double risk);

//! The count that a share \p q of outcomes do not exceed, rounded outwards.
double binomial_quantile(double probability, std::uint64_t trials, double q);

//! The exact two-sided p-value of \p count, for a probability somewhere within \p limits.
double
binomial_test(std::uint64_t count, std::uint64_t trials, std::array<double, 2> limits);

} // namespace gr::rendezvous
