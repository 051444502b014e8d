// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"
#include "model/checks.h"

#include <gnuradio/rendezvous/policy.h>
#include <algorithm>
#include <numeric>

namespace gr::rendezvous {

namespace {

std::vector<double> as_shares(const std::string& name, std::vector<double> visits)
{
    const double total = std::accumulate(visits.begin(), visits.end(), 0.0);
    if (total == 0.0) {
        reject(name, "leaves the node no channel to visit");
    }
    for (double& share : visits) {
        share /= total;
    }
    return visits;
}

void check_channel(const std::string& name, std::int64_t channel, std::size_t channels)
{
    if (channel < 0 || channel >= static_cast<std::int64_t>(channels)) {
        reject(name,
               "has channel " + std::to_string(channel) +
                   ", but they are numbered from 0 to " + std::to_string(channels - 1));
    }
}

} // namespace

policy::policy(std::vector<double> p, std::string name) : d_name(std::move(name))
{
    checked_channels("p", static_cast<std::int64_t>(p.size()));
    d_p = normalised("p", std::move(p));
}

policy policy::single(const channel_model& model)
{
    const auto mean_r = model.mean_r();
    std::vector<double> p(mean_r.size(), 0.0);
    p[std::max_element(mean_r.begin(), mean_r.end()) - mean_r.begin()] = 1.0;
    return policy(std::move(p), "single");
}

policy policy::uniform(std::int64_t channels)
{
    const std::size_t count = checked_channels("channels", channels);
    return policy(std::vector<double>(count, 1.0 / static_cast<double>(count)),
                  "uniform");
}

policy policy::classic(policy_kind kind,
                       std::int64_t channels,
                       std::vector<std::int64_t> available)
{
    std::vector<double> visits(checked_channels("channels", channels), 0.0);
    if (available.empty()) {
        available.resize(visits.size());
        std::iota(available.begin(), available.end(), 0);
    }
    // Indices past the last channel wrap round, so the first few are visited more.
    const std::uint64_t m = available.size();
    const bool is_jump_stay = kind == policy_kind::jump_stay;
    const std::uint64_t indices =
        kind == policy_kind::drseq ? m : first_prime_from(is_jump_stay ? m + 1 : m);
    for (std::uint64_t j = 0; j < indices; j++) {
        visits[available[j % m]] +=
            2.0 + (is_jump_stay && j < m
                       ? static_cast<double>(indices) / static_cast<double>(m)
                       : 0.0);
    }
    policy result(as_shares("available", visits),
                  is_jump_stay                 ? "jump-stay"
                  : kind == policy_kind::drseq ? "drseq"
                                               : "modular-clock");
    result.d_kind = kind;
    result.d_steps = std::move(available);
    result.d_info =
        std::make_shared<const algorithm_info>(find_in_catalogue(result.name()).info);
    return result;
}

policy policy::modular_clock(std::int64_t channels)
{
    return classic(policy_kind::modular_clock, channels);
}

policy policy::jump_stay(std::int64_t channels)
{
    return classic(policy_kind::jump_stay, channels);
}

policy policy::drseq(std::int64_t channels)
{
    return classic(policy_kind::drseq, channels);
}

policy policy::sequence(std::int64_t channels, const std::vector<std::int64_t>& steps)
{
    std::vector<double> visits(checked_channels("channels", channels), 0.0);
    if (steps.size() > 1000000) {
        reject("sequence", "has more than the limit of a million steps");
    }
    for (const std::int64_t step : steps) {
        if (step != algorithm::idle) {
            check_channel("sequence", step, visits.size());
            visits[step]++;
        }
    }
    policy result(as_shares("sequence", visits), "sequence");
    result.d_kind = policy_kind::sequence;
    result.d_steps = steps;
    result.d_info = std::make_shared<const algorithm_info>(own_sequence_info(steps));
    return result;
}

policy policy::restricted_to(std::vector<std::int64_t> available) const
{
    if (d_radios > 1) {
        return with_radios(1).restricted_to(std::move(available)).with_radios(d_radios);
    }
    std::sort(available.begin(), available.end());
    available.erase(std::unique(available.begin(), available.end()), available.end());
    std::vector<double> kept(channels(), 0.0);
    for (const std::int64_t channel : available) {
        check_channel("available", channel, channels());
        kept[channel] = d_p[channel];
    }
    if (d_kind == policy_kind::sequence) {
        if (kept != d_p) {
            reject("available", "lacks a channel that the sequence visits");
        }
        return *this;
    }
    if (d_sets) {
        reject("available", "cannot be used with channels that are drawn for each trial");
    }
    policy result = *this;
    result.d_p = policy(as_shares("available", kept)).p();
    if (d_kind >= policy_kind::catalogue) {
        result.d_steps = result.available();
        if (result.d_steps == d_steps) {
            return *this;
        }
    } else if (d_kind != policy_kind::blind) {
        const policy own =
            classic(d_kind, static_cast<std::int64_t>(channels()), available);
        result.d_p = own.d_p;
        result.d_steps = own.d_steps;
    }
    return result;
}

} // namespace gr::rendezvous
