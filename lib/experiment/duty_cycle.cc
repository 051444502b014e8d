// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/duty_cycle.h"

#include "hopping/protocol.h"
#include "model/interruption.h"

namespace gr::rendezvous {
namespace {

bool is_awake(algorithm_host& host, std::uint64_t slot)
{
    bool found = false;
    for (std::int64_t radio = 0; radio < host.view().radios; radio++) {
        found |= host.hop(slot, radio) != algorithm::idle;
    }
    return found;
}

// Whole periods are played, since a part of one may be all sleep. Trials are repeated
// only if the algorithm draws. The work is in calls of a plug-in.
std::optional<double> played(algorithm_host& host, double work, double most_work)
{
    const bool is_custom = host.hopping().kind() == policy_kind::custom;
    double slots = 0.0;
    double sum = 0.0;
    double trials = 0.0;
    double early = 0.0; // as sum, for the first half of each trial
    const auto spent = [&] {
        const auto calls = host.batches();
        return slots / 64 + (calls ? static_cast<double>(*calls) : 0.0) +
               trials * work / 64;
    };
    for (std::uint64_t trial = first_extra_trial; trials == 0.0 || spent() < work;) {
        host.start(trial++);
        const double end = spent() + work / 4;
        const std::uint64_t first = host.lead_in();
        std::uint64_t slot = 0;
        double awake = 0.0;
        double share_by_half = 0.0;
        const auto goes_on = [&] {
            // One short period is too small a sample of hops that are drawn.
            const bool draws = is_custom && host.stream_position() > 0;
            return slot <= first ||
                   (host.period() > 0 ? (slot - first) % host.period() != 0 ||
                                            (draws && spent() < end - work / 5)
                                      : spent() < end);
        };
        for (; goes_on(); slot++, slots++) {
            awake += is_awake(host, slot) && slot >= first ? 1.0 : 0.0;
            if (slot >= first && (slot == first || spent() < end - work / 8)) {
                share_by_half = awake / static_cast<double>(slot + 1 - first);
            }
            if (slot % 1024 == 1023) {
                check_stop();
            }
            if (spent() > most_work) {
                return trials > 0.0 ? std::optional(sum / trials) : std::nullopt;
            }
        }
        sum += awake / static_cast<double>(slot - first);
        early += share_by_half;
        trials++;
        if (!is_custom || (host.period() > 0 && host.stream_position() == 0)) {
            break;
        }
    }
    // With no period, it may sleep in cycles that are longer than what was played.
    const bool is_steady = sum > 0.0 && std::abs(early - sum) <= 0.1 * sum;
    return host.period() > 0 || is_steady ? std::optional(sum / trials) : std::nullopt;
}

std::optional<double>
duty_cycle_of(const node_description& node, std::size_t place, std::size_t nodes)
{
    const policy& own = node.hopping;
    const bool may_sleep = own.kind() == policy_kind::drseq ||
                           own.kind() == policy_kind::sequence ||
                           own.kind() == policy_kind::custom;
    if (!may_sleep && !own.is_protocol()) {
        return 1.0;
    }
    const double effort = own.kind() == policy_kind::custom ? node.settings.effort : 1.0;
    if (!own.info()->make || effort == 0.0) {
        return std::nullopt;
    }
    algorithm_host host(own, node.settings, static_cast<int>(place));
    if (own.is_protocol()) {
        host.start(first_extra_trial);
        return host.protocol()->duty_cycle();
    }
    const double work = 4e4 * effort / static_cast<double>(nodes);
    return played(host, std::max(work, 256.0), std::max(8 * work, 4e4));
}

} // namespace

std::vector<double> duty_cycles(const run_description& run)
try {
    const std::vector<node_description> nodes = all_nodes(run);
    if (run.duty_cycle.size() == nodes.size()) {
        return run.duty_cycle;
    }
    std::vector<double> shares;
    for (const node_description& node : nodes) {
        const policy& own = node.hopping;
        const bool is_like_first = !shares.empty() &&
                                   own.kind() == policy_kind::sequence &&
                                   own.info() == nodes[0].hopping.info() &&
                                   own.radios() == nodes[0].hopping.radios();
        const auto share =
            is_like_first ? shares[0] : duty_cycle_of(node, shares.size(), nodes.size());
        if (!share) {
            return {};
        }
        shares.push_back(*share);
    }
    return shares;
} catch (const std::exception&) {
    return {}; // its first trial will say why
}

} // namespace gr::rendezvous
