// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/ttr_distribution.h>
#include <numeric>
#include <random>

namespace gr::rendezvous::test {

inline double ettr(const channel_model& model, const policy& hopping)
{
    return ttr_distribution(model, hopping).mean();
}

//! Seeded inputs for property tests.
class random_cases
{
public:
    explicit random_cases(unsigned seed) : d_engine(seed) {}

    double between(double low, double high)
    {
        return std::uniform_real_distribution<double>(low, high)(d_engine);
    }

    int whole(int low, int high)
    {
        return std::uniform_int_distribution<int>(low, high)(d_engine);
    }

    std::vector<double> each_between(std::size_t count, double low, double high)
    {
        std::vector<double> values(count);
        for (double& value : values) {
            value = between(low, high);
        }
        return values;
    }

    std::vector<double> distribution(std::size_t count)
    {
        std::vector<double> values = each_between(count, 0.02, 1.0);
        const double sum = std::accumulate(values.begin(), values.end(), 0.0);
        for (double& value : values) {
            value /= sum;
        }
        return values;
    }

    //! A bad state from 1e-5 to 0.1, and a good one.
    std::vector<double> two_r()
    {
        return { std::pow(10.0, between(-5, -1)), between(0.5, 1) };
    }

private:
    std::mt19937 d_engine;
};

} // namespace gr::rendezvous::test
