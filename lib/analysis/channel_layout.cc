// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/channel_layout.h"

#include "model/checks.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

constexpr int both_nodes = 3;

//! What lies behind a label. Common channels that must be told apart count up from the
//! last.
enum : int { lacked_token, unshared_token, common_token };

int token_of(int owners, int role)
{
    return owners == both_nodes ? common_token : owners >> role & 1;
}

//! Labels change nothing in a blind policy that may have them.
bool has_labels(const policy& node)
{
    return node.private_labels() && node.kind() != policy_kind::blind;
}

double orders_of(const std::vector<int>& tokens)
{
    std::map<int, int> seen;
    double orders = 1.0;
    double placed = 0.0;
    for (const int token : tokens) {
        orders = orders * ++placed / ++seen[token];
    }
    return orders;
}

} // namespace

channel_layout::channel_layout(const policy& first, const policy& second)
    : d_owners(first.channels())
{
    const auto& sets = first.sets();
    const auto& peer_sets = second.sets();
    const std::array nodes{ &first, &second };
    const bool both_private = has_labels(first) && has_labels(second);
    if ((sets && sets->independent) || (peer_sets && peer_sets->independent)) {
        reject("set_sizes",
               "a worst case needs channel sets that are drawn for a pair of nodes, and "
               "these are drawn for each node independently");
    }
    if (sets && peer_sets && sets->sizes == peer_sets->sizes &&
        sets->common == peer_sets->common) {
        auto next = std::fill_n(d_owners.rbegin(), sets->common, both_nodes);
        next = std::fill_n(next, sets->sizes[1] - sets->common, 2);
        std::fill_n(next, sets->sizes[0] - sets->common, 1);
        d_owners_vary = !both_private;
    } else if (sets || peer_sets) {
        reject("set_sizes", "must be the same for both nodes, as must the overlap");
    } else {
        for (const int role : { 0, 1 }) {
            for (const std::int64_t channel : nodes[role]->available()) {
                d_owners[channel] |= 1 << role;
            }
        }
    }
    for (const int role : { 0, 1 }) {
        if (!has_labels(*nodes[role])) {
            continue;
        }
        // The peer's labels can make up for any order of the common channels.
        const bool any_order = role == 0 && both_private;
        int common = 0;
        for (const int owners : d_owners) {
            const int token = token_of(owners, role);
            d_behind[role].push_back(
                token == common_token && !any_order ? token + common++ : token);
        }
        std::sort(d_behind[role].begin(), d_behind[role].end());
    }
}

double channel_layout::count() const
{
    return (d_owners_vary ? orders_of(d_owners) : 1.0) * orders_of(d_behind[0]) *
           orders_of(d_behind[1]);
}

bool channel_layout::advance()
{
    const auto step = [](tokens& list) {
        return std::next_permutation(list.begin(), list.end());
    };
    return step(d_behind[1]) || step(d_behind[0]) || (d_owners_vary && step(d_owners));
}

// std::shuffle differs from one library to another.
void channel_layout::shuffle(std::mt19937_64& engine)
{
    for (tokens* list : { &d_owners, &d_behind[0], &d_behind[1] }) {
        for (std::size_t k = 1; k < list->size() && (list != &d_owners || d_owners_vary);
             k++) {
            std::swap((*list)[k], (*list)[engine() % (k + 1)]);
        }
    }
}

void channel_layout::nudge(std::mt19937_64& engine)
{
    for (;;) {
        const std::uint64_t which = engine() % (d_owners_vary ? 3 : 2);
        tokens& list = which == 2 ? d_owners : d_behind[which];
        if (!list.empty()) {
            int& one = list[engine() % list.size()];
            int& other = list[engine() % list.size()];
            if (one != other) {
                std::swap(one, other);
                return;
            }
        }
    }
}

// Channels and labels are each sorted by their tokens, and then paired in order.
std::vector<std::int64_t> channel_layout::labels_of(int role) const
{
    const tokens& behind = d_behind[role];
    std::vector<std::pair<int, int>> channels;
    std::vector<std::pair<int, int>> labels;
    for (std::size_t k = 0; k < behind.size(); k++) {
        channels.emplace_back(token_of(d_owners[k], role), k);
        labels.emplace_back(behind[k], k);
    }
    std::sort(channels.begin(), channels.end());
    std::sort(labels.begin(), labels.end());
    std::vector<std::int64_t> paired(behind.size());
    for (std::size_t k = 0; k < behind.size(); k++) {
        paired[channels[k].second] = labels[k].second;
    }
    return paired;
}

meeting_case channel_layout::as_case() const
{
    meeting_case result;
    for (const int role : { 0, 1 }) {
        for (std::size_t channel = 0; channel < d_owners.size(); channel++) {
            if (token_of(d_owners[channel], role) != lacked_token) {
                result.nodes[role].available.push_back(
                    static_cast<std::int64_t>(channel));
            }
        }
        result.nodes[role].labels = labels_of(role);
    }
    return result;
}

std::vector<std::int64_t> common_channels(const meeting_case& nodes)
{
    const auto& [a, b] = nodes.nodes;
    std::vector<std::int64_t> common;
    std::set_intersection(a.available.begin(),
                          a.available.end(),
                          b.available.begin(),
                          b.available.end(),
                          std::back_inserter(common));
    return common;
}

} // namespace gr::rendezvous
