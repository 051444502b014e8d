// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/geometric_law.h"
#include "analysis/markov_law.h"
#include "analysis/slow_law.h"
#include "model/checks.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

void check_size(const std::string& name,
                const policy& hopping,
                const channel_model& model)
{
    if (hopping.channels() != model.channels()) {
        reject(name,
               "has " + std::to_string(hopping.channels()) + " entries for " +
                   std::to_string(model.channels()) + " channels");
    }
}

std::shared_ptr<const ttr_law> make_law(const channel_model& model,
                                        const channel_weights& weights)
{
    const model_data& data = data_of(model);
    if (data.kind == dynamics::fast) {
        const auto mean_r = model.mean_r();
        return std::make_shared<geometric_law>(
            std::inner_product(weights.begin(), weights.end(), mean_r.begin(), 0.0));
    }
    if (data.kind == dynamics::slow) {
        return std::make_shared<slow_law>(data.marginals, data.r, weights);
    }
    if (auto law = exact_markov_law(data, weights)) {
        return law;
    }
    reject("model",
           "too many distinct Markov channels in use for an exact result; the limit is "
           "22, or 4 million joint states once equal channels are counted together");
}

} // namespace

ttr_distribution::ttr_distribution(const channel_model& model,
                                   const policy& hopping,
                                   double slot_efficiency,
                                   const std::optional<policy>& peer_policy)
{
    const policy& peer = peer_policy ? *peer_policy : hopping;
    check_size("p", hopping, model);
    check_size("peer_p", peer, model);
    check_range("slot_efficiency", slot_efficiency, 0.0, 1.0);
    channel_weights weights(model.channels());
    for (std::size_t i = 0; i < weights.size(); i++) {
        weights[i] = slot_efficiency * hopping.p()[i] * peer.p()[i];
    }
    d_law = make_law(model, weights);
}

double ttr_distribution::mean() const { return d_law->raw_moments().first; }

double ttr_distribution::variance() const
{
    const moments raw = d_law->raw_moments();
    return std::isinf(raw.second) ? infinity
                                  : std::max(0.0, raw.second - raw.first * raw.first);
}

double ttr_distribution::survival(std::uint64_t slots) const
{
    return slots == 0 ? 1.0 : std::clamp(d_law->survival(slots), 0.0, 1.0);
}

double ttr_distribution::quantile(double q) const
{
    if (!(q > 0.0 && q < 1.0)) {
        reject("q", "must be above 0 and below 1, not " + show(q));
    }
    if (never_meet() > 1.0 - q) {
        return infinity;
    }
    // Rounding must not decide a case that lands on q exactly.
    const double target = (1.0 - q) * (1.0 + 1e-13);
    std::uint64_t too_few = 0;
    std::uint64_t enough = 1;
    while (survival(enough) > target) {
        if (enough >= 1ULL << 62U) {
            return infinity;
        }
        too_few = enough;
        enough *= 2;
    }
    while (enough - too_few > 1) {
        const std::uint64_t middle = too_few + (enough - too_few) / 2;
        (survival(middle) > target ? too_few : enough) = middle;
    }
    return static_cast<double>(enough);
}

double ttr_distribution::never_meet() const { return d_law->never_meet(); }

const ttr_law& law_of(const ttr_distribution& distribution)
{
    return *distribution.d_law;
}

} // namespace gr::rendezvous
