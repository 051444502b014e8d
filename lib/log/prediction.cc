// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/prediction.h"

namespace gr::rendezvous {

std::optional<ttr_distribution> predict(const run_description& run)
{
    if (!run.reference && !run.emulator) {
        return std::nullopt;
    }
    return ttr_distribution(run.reference ? *run.reference : run.emulator->model,
                            run.nodes.front().hopping,
                            run.nodes.front().settings.slot_efficiency(),
                            run.nodes.back().hopping);
}

} // namespace gr::rendezvous
