// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/objective_function.h"

namespace gr::rendezvous {

struct candidate {
    std::vector<double> p;   //!< the shares of what min_p leaves free
    double value = infinity; //!< of the objective
};

/*!
 * Local searches within a budget of work, which is counted rather than timed so that the
 * result is repeatable.
 */
class descent
{
public:
    descent(objective_function& ettr, double budget) : d_function(ettr), d_budget(budget)
    {
    }

    /*!
     * Goes downhill from \p start, which need not sum to 1, until the value changes by
     * less than a relative \p tolerance. Unused channels stay unused, and equal channels
     * with equal p move together. The value is infinite if the start is too costly.
     */
    candidate from(const std::vector<double>& start, double tolerance);

    void add_budget(double work) { d_budget = std::max(d_budget, 0.0) + work; }

private:
    objective_function& d_function;
    double d_budget;
};

} // namespace gr::rendezvous
