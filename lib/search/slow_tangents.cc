// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/tangents.h"

#include <array>
#include <cmath>

namespace gr::rendezvous {
namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;

/*!
 * By Cauchy and Schwarz, E[1 / A(w)] is at least E[1 / A]^2 / E[A(w) / A^2], for A at any
 * other point. Those means are integrals of E[exp(-s A)], taken by the trapezoid rule in
 * log s. Unlike slow_distribution's, the first is kept below its true value and the
 * others above.
 */
class slow_tangents final : public tangents
{
public:
    slow_tangents(const model_data& model, double slot_efficiency, double gap)
        : d_r(slot_efficiency *
              ArrayXd::Map(model.r.data(), static_cast<Eigen::Index>(model.r.size()))),
          d_per_octave(gap < 3e-3 ? 2 : 1)
    {
        const auto add = [&](double weight, const matrix& rows) {
            ArrayXXd probs(rows.size(), d_r.size());
            for (Eigen::Index i = 0; i < probs.rows(); i++) {
                probs.row(i) = ArrayXd::Map(rows[i].data(), d_r.size());
            }
            const ArrayXXd r = d_r.transpose().replicate(probs.rows(), 1);
            d_parts.push_back({ weight,
                                probs,
                                (probs * r).rowwise().sum(),
                                (probs > 0.0).select(r, 1.0).rowwise().minCoeff() });
        };
        for (std::size_t k = 0; k < model.components.size(); k++) {
            if (model.weights[k] > 0.0) {
                add(model.weights[k], model.components[k]);
            }
        }
        if (d_parts.empty()) {
            add(1.0, model.marginals);
        }
    }

    void make(const ArrayXd& w, tangent& plane) override
    {
        // The rule's relative error for 1 / a^n is 2 |Gamma(n + 2 pi i / step)|, whatever
        // a is. Twice that for n = 1 and once for n = 2, with room for rounding, is:
        const double allowance = d_per_octave == 1 ? 1.2e-4 : 2e-9;
        d_inverse = 0.0;
        plane.slopes.setZero(w.size());
        plane.curvature.setZero(w.size());
        for (const part& component : d_parts) {
            integrate(component, w, plane);
        }
        const double step = std::log(2.0) / d_per_octave;
        plane.merit = 1.0 / (step * d_inverse);
        plane.base = 0.0;
        plane.curvature /= plane.slopes.max(1e-300);
        plane.slopes *= (1.0 + allowance) * step * plane.merit * plane.merit;
    }

    double cost() const override
    {
        return 500.0 +
               60.0 * d_per_octave *
                   static_cast<double>(d_parts.size() * d_parts.front().probs.size());
    }

private:
    struct part {
        double weight;
        ArrayXXd probs; //!< channels by states
        ArrayXd mean_r;
        ArrayXd least_r;
    };

    void integrate(const part& component, const ArrayXd& w, tangent& plane)
    {
        const double mean = (component.mean_r * w).sum();
        // Beyond this lies under 1e-12 of any of the integrals.
        const double last = 36.0 / (component.least_r * w).sum();
        if (!(last < 1e100)) {
            d_inverse = NAN; // no plane
            return;
        }
        for (int phase = 0; phase < d_per_octave; phase++) {
            double s = std::exp2(static_cast<double>(phase) / d_per_octave -
                                 (d_per_octave == 1 ? 6 : 11)) /
                       mean;
            // Below the first node, exp(-s A) is between 1 - s A and 1.
            d_inverse += component.weight * (s - s * s * mean / 3.0);
            plane.slopes += component.weight * s * s / 3.0 * component.mean_r;
            d_spent = -(-s * (w.matrix() * d_r.matrix().transpose()).array()).expm1();
            for (; s < 2.0 * last; s *= 2.0) {
                add_node(component, s, plane);
            }
        }
    }

    // Doubling s squares exp(-s w r). On the complement that loses no precision.
    void add_node(const part& component, double s, tangent& plane)
    {
        const Eigen::Index channels = component.probs.rows();
        for (ArrayXd& sum : d_moments) {
            sum.resize(channels);
        }
        double* __restrict factors = d_moments[0].data();
        double* __restrict first = d_moments[1].data();
        double* __restrict second = d_moments[2].data();
        for (Eigen::Index x = 0; x < d_r.size(); x++) {
            const double* __restrict probs = &component.probs(0, x);
            double* __restrict spent = &d_spent(0, x);
            const double r = d_r[x];
            const auto each = [&](auto earlier) {
                for (Eigen::Index i = 0; i < channels; i++) {
                    const double left = 1.0 - spent[i];
                    const double term = probs[i] * left;
                    spent[i] += spent[i] * left;
                    factors[i] = earlier(factors[i], 1e-300) + term;
                    first[i] = earlier(first[i], 0.0) + term * r;
                    second[i] = earlier(second[i], 0.0) + term * r * r;
                }
            };
            if (x == 0) {
                each([](double /*sum*/, double start) { return start; });
            } else {
                each([](double sum, double /*start*/) { return sum; });
            }
        }
        const double value = component.weight * s * d_moments[0].prod();
        d_inverse += value;
        double* __restrict slopes = plane.slopes.data();
        double* __restrict curvature = plane.curvature.data();
        for (Eigen::Index i = 0; i < channels; i++) {
            const double others = s * value / factors[i];
            slopes[i] += others * first[i];
            curvature[i] += others * s * second[i];
        }
    }

    ArrayXd d_r;
    int d_per_octave;
    std::vector<part> d_parts;
    double d_inverse = 0.0;
    ArrayXXd d_spent;                 //!< 1 - exp(-s w r)
    std::array<ArrayXd, 3> d_moments; //!< E[r^n exp(-s w r)] of each channel
};

} // namespace

std::unique_ptr<tangents>
slow_ettr_tangents(const model_data& model, const objective& wanted, double gap)
{
    return std::make_unique<slow_tangents>(model, wanted.slot_efficiency, gap);
}

} // namespace gr::rendezvous
