// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/planning.h"

#include "analysis/binomial.h"
#include "analysis/rate_family.h"
#include "experiment/estimate.h"

namespace gr::rendezvous {

double factor_width(const channel_model& model,
                    const policy& hopping,
                    const node_settings& settings,
                    const emulator_settings& emulator,
                    const policy& peer_policy)
{
    const run_description run =
        simulated_run(model, hopping, settings, emulator, peer_policy);
    const rate_family family(model, weights_of(run), settings.max_slots);
    return 2.0 * z_95 / std::sqrt(family.information());
}

std::pair<std::vector<std::int64_t>, bool>
informed_choice(const channel_model& model,
                const policy& hopping,
                const node_settings& settings,
                const emulator_settings& emulator,
                const policy& peer_policy)
{
    informed_jam jam =
        choose_jam(simulated_run(model, hopping, settings, emulator, peer_policy));
    return { std::move(jam.channels), jam.is_sure };
}

} // namespace gr::rendezvous
