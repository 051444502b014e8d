// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/sequence_player.h"

#include "hopping/plugin_probes.h"
#include "hopping/protocol.h"
#include "model/checks.h"

namespace gr::rendezvous {
namespace {

static_assert(4 * max_channels - 1 <= INT16_MAX);

//! Starting an algorithm costs as much as this many hops.
constexpr double hops_per_start = 20.0;

packed_hop packed(std::int64_t channel, slot_mode mode)
{
    const int flags = (mode == slot_mode::listen ? 0 : hop_sends) |
                      (mode == slot_mode::send ? 0 : hop_listens);
    return static_cast<packed_hop>(4 * channel +
                                   (channel == algorithm::idle ? 0 : flags));
}

} // namespace

std::int64_t unpacked(packed_hop hop)
{
    const int channel = channel_in(hop);
    return (hop & 3) == hop_sends     ? algorithm::send_only(channel)
           : (hop & 3) == hop_listens ? algorithm::listen_only(channel)
                                      : channel;
}

std::vector<choice> script_of(const std::vector<std::uint64_t>& values)
{
    std::vector<choice> script(values.size());
    std::transform(values.begin(), values.end(), script.begin(), [](std::uint64_t value) {
        return choice{ value, value + 1 };
    });
    return script;
}

std::vector<std::uint64_t> values_of(const std::vector<choice>& script)
{
    std::vector<std::uint64_t> values(script.size());
    std::transform(script.begin(), script.end(), values.begin(), [](const choice& made) {
        return made.value;
    });
    return values;
}

double count_of(const std::vector<choice>& script)
{
    double count = 1.0;
    for (const choice& made : script) {
        count *= static_cast<double>(made.count);
    }
    return count;
}

sequence_player::sequence_player(const policy& hopping, int role, work_meter& work)
    : d_policy(hopping), d_work(work), d_radios(hopping.radios())
{
    if (hopping.kind() == policy_kind::blind) {
        return;
    }
    node_settings settings;
    settings.node_id = role + 1;
    d_host = std::make_unique<algorithm_host>(hopping, settings, role);
}

void sequence_player::place(const node_case& node)
{
    d_available = node.available;
    if (d_host) {
        d_host->fix(node.available, node.labels);
    }
    d_work.spend(200 + 10 * static_cast<double>(d_policy.channels()));
}

void sequence_player::start(std::vector<choice>& script)
{
    if (!d_host) {
        return;
    }
    d_host->start(0, &script);
    d_script = script;
    d_played = 0;
    if (d_host->protocol() != nullptr && !d_host->protocol()->is_periodic()) {
        reject("policy",
               d_policy.name() +
                   " draws its times as it runs, so its worst case cannot be listed; use "
                   "the quantiles instead" +
                   (d_policy.name() == "ble" ? ", or set delay_ms=0" : ""));
    }
    if (d_policy.info()->observes || d_policy.info()->learns) {
        if (!is_custom()) {
            play(0, 1); // it is unbounded if it draws as it runs
        }
        reject("policy",
               d_policy.name() + " observes or learns, so it has no fixed sequence, "
                                 "which a worst case needs");
    }
    d_work.spend(work_of(hops_per_start + 2 * static_cast<double>(script.size())));
    if (period() == 0) {
        play(0, 1); // drawing as it runs is the better reason
        reject(
            "policy",
            d_policy.name() +
                " sets no period, which a worst case needs; set self.period in start()");
    }
}

std::vector<std::uint64_t> sequence_player::start(const node_case& node)
{
    std::vector<choice> script = script_of(node.draws);
    place(node);
    start(script);
    return values_of(script);
}

const round_algorithm* sequence_player::rounds() const
{
    return d_host && d_radios == 1
               ? dynamic_cast<const round_algorithm*>(&d_host->instance())
               : nullptr;
}

// A custom algorithm may be written in Python, and each of its hops is checked twice.
double sequence_player::work_of(double slots) const
{
    return slots * static_cast<double>(d_radios) * (is_custom() ? 800.0 : 8.0);
}

bool sequence_player::can_tabulate(double tables) const
{
    const double slots = static_cast<double>(lead_in() + period()) + hops_per_start;
    return tables * slots * static_cast<double>(d_radios) <= (is_custom() ? 4e6 : 4e7);
}

packed_hop sequence_player::hop(std::uint64_t slot, std::size_t radio)
{
    if (!d_host) {
        return packed(d_available.size() == 1 ? d_available[0] : algorithm::any,
                      slot_mode::both);
    }
    const std::int64_t code = d_host->hop(slot, radio);
    return packed(channel_of(code), mode_of(code));
}

void sequence_player::check_draws() const
{
    if (!d_host || !d_host->has_drawn_freely()) {
        return;
    }
    // Unlike a node's own draws, these may be unable to keep the nodes apart.
    if (d_policy.info()->shares_draws) {
        reject("policy",
               d_policy.name() + " shares random numbers, so its cases cannot be listed");
    }
    if (!is_custom()) {
        throw draws_as_it_runs();
    }
    reject("policy",
           d_policy.name() +
               " draws as it runs, and so has no worst case; draw in start(), or return "
               "ANY for a random channel");
}

hop_table sequence_player::play(std::uint64_t from, std::size_t slots)
{
    const auto batches = [this] { return d_host ? d_host->batches() : std::nullopt; };
    const std::uint64_t before = batches().value_or(0);
    const std::uint64_t skipped = from >= d_played ? from - d_played : from;
    hop_table table = list_hops(from, slots);
    const auto hops = static_cast<double>(slots + (is_custom() ? skipped : 0));
    double work = work_of(hops);
    if (const auto after = batches()) {
        work = std::min(work, 10 * hops + 5000 * static_cast<double>(*after - before));
    }
    d_work.spend(100 + work);
    return table;
}

hop_table sequence_player::list_hops(std::uint64_t from, std::size_t slots)
{
    if (is_custom() && from < d_played) {
        std::vector<choice> script = d_script;
        start(script);
    }
    if (is_custom() && from > d_played) {
        list_hops(d_played, from - d_played);
    }
    d_played = from + slots;
    hop_table table{ std::vector<hop_list>(d_radios), 0, slots };
    for (hop_list& hops : table.radios) {
        hops.resize(slots + hop_table::block);
    }
    for (std::size_t t = 0; t < slots; t++) {
        for (std::size_t radio = 0; radio < d_radios; radio++) {
            table.radios[radio][t] = hop(from + t, radio);
        }
    }
    check_draws();
    return table;
}

hop_table sequence_player::tabulate()
{
    if (!can_tabulate()) {
        play(0, 1); // as in start()
        reject("policy", d_policy.name() + " has too long a period for a worst case");
    }
    hop_table table = list_hops(0, lead_in() + period());
    d_work.spend(100 + work_of(static_cast<double>(table.length())));
    table.lead_in = lead_in();
    table.period = period();
    for (hop_list& hops : table.radios) {
        for (std::size_t t = table.length(); t < hops.size(); t++) {
            hops[t] = hops[t - table.period];
        }
    }
    if (is_custom()) {
        check_period(table);
        check_repeats(table);
    }
    return table;
}

void sequence_player::check_period(const hop_table& table)
{
    // There may be thousands of tables, and only the first few get the long test.
    const std::size_t end =
        table.lead_in +
        (d_period_tests++ < 4 ? slots_to_test(table.period) : 2 * table.period);
    for (std::size_t t = table.length(); t < end; t++) {
        const std::size_t first = table.lead_in + (t - table.lead_in) % table.period;
        for (std::size_t radio = 0; radio < d_radios; radio++) {
            if (hop(t, radio) != table.radios[radio][first]) {
                reject("policy",
                       d_policy.name() + " has a different channel in slot " +
                           std::to_string(t) + " than in slot " + std::to_string(first) +
                           ", so its period is wrong");
            }
        }
    }
}

// A custom algorithm may have random numbers that are not drawn through its host. Each
// table is played again, and some hundreds in all where the period is short enough.
void sequence_player::check_repeats(const hop_table& table)
{
    const double in_all =
        std::min(500.0, 5e5 / (static_cast<double>(table.length()) + hops_per_start));
    const double until =
        std::min(in_all, static_cast<double>(d_repeats) + in_all / count_of(d_script));
    do {
        std::vector<choice> script = d_script;
        d_host->start(++d_repeats, &script);
        bool same = lead_in() == table.lead_in && period() == table.period;
        for (std::size_t t = 0; same && t < table.length(); t++) {
            for (std::size_t radio = 0; same && radio < d_radios; radio++) {
                same = hop(t, radio) == table.radios[radio][t];
            }
        }
        if (!same) {
            reject("policy",
                   d_policy.name() +
                       " hops differently when it is run again with the same draws, so "
                       "its cases cannot be listed; take random numbers only from draw() "
                       "in start()");
        }
    } while (static_cast<double>(d_repeats) < until);
}

} // namespace gr::rendezvous
