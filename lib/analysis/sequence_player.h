// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/hop_table.h"
#include "analysis/work_meter.h"
#include "hopping/algorithm_host.h"

#include <gnuradio/rendezvous/worst_case.h>

namespace gr::rendezvous {

//! Thrown for a built-in algorithm that draws as it runs, and so is no sequence.
struct draws_as_it_runs {
};

//! Plays a node's algorithm with channels and draws that are given, and refuses a custom
//! one whose hops do not follow from those.
class sequence_player
{
public:
    sequence_player(const policy& hopping, int role, work_meter& work);

    //! The node's channels and labels, from the next start() on.
    void place(const node_case& node);

    //! Draws that \p script lacks are added as 0, and the rest are brought into range.
    void start(std::vector<choice>& script);

    //! Both of those, with the node's draws. Returns the draws that were used.
    std::vector<std::uint64_t> start(const node_case& node);

    std::uint64_t lead_in() const { return d_host ? d_host->lead_in() : 0; }
    std::uint64_t period() const { return d_host ? d_host->period() : 1; }

    //! Null unless the algorithm declares its rounds. It must have started.
    const round_algorithm* rounds() const;

    //! A custom algorithm must be played in order, so a late slot costs all before it.
    //! Only tabulate() checks its period, and that it repeats.
    bool is_custom() const { return d_policy.kind() == policy_kind::custom; }

    //! Whether this many tables as long as the present one may be made.
    bool can_tabulate(double tables = 1.0) const;

    double work_of(double slots) const;

    //! The lead-in and the period.
    //! \throws std::invalid_argument unless can_tabulate()
    hop_table tabulate();

    //! Only these slots.
    hop_table play(std::uint64_t from, std::size_t slots);

private:
    hop_table list_hops(std::uint64_t from, std::size_t slots);
    packed_hop hop(std::uint64_t slot, std::size_t radio);
    void check_draws() const;
    void check_period(const hop_table& table);
    void check_repeats(const hop_table& table);

    const policy& d_policy;
    work_meter& d_work;
    std::size_t d_radios;
    std::unique_ptr<algorithm_host> d_host; //!< null for a blind policy
    std::vector<std::int64_t> d_available;
    std::vector<choice> d_script;
    std::uint64_t d_repeats = 0;
    std::size_t d_period_tests = 0;
    std::uint64_t d_played = 0; //!< slots since the start, of a custom algorithm
};

//! As algorithm::hop() would return it.
std::int64_t unpacked(packed_hop hop);

std::vector<choice> script_of(const std::vector<std::uint64_t>& values);
std::vector<std::uint64_t> values_of(const std::vector<choice>& script);

//! How many scripts there would be if every draw had these counts.
double count_of(const std::vector<choice>& script);

} // namespace gr::rendezvous
