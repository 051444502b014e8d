// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hop.h"
#include "hopping/primes.h"
#include "model/checks.h"

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

//! What a real protocol brings with it.
struct protocol_facts {
    double slot_seconds; //!< 0 if a slot is a packet, at the parameter \c rate_hz
    bool is_one_way;     //!< the first node only listens, and the others only send
    std::vector<double> frequencies = {}; //!< by channel; empty for one on any frequency
};

/*!
 * A built-in algorithm. Unless it observes, its hop() may be called for any slot in any
 * order. In the texts N counts all channels, n a node's own and G the common ones.
 */
struct catalogue_entry {
    algorithm_info info;
    const char* assumes;
    const char* worst_case;
    const char* source;
    //! It meets its published bound, but was not compared with its authors' definition.
    bool is_reconstruction = false;
    bool needs_shared_clock = false;
    std::int64_t least_radios = 1;
    //! A warning for a node that runs it against this peer, or nothing.
    const char* (*caveat)(const policy& own, const policy& peer) = nullptr;
    //! With these, the algorithm is a protocol_algorithm.
    std::optional<protocol_facts> protocol = std::nullopt;
};

RENDEZVOUS_API const std::vector<catalogue_entry>& catalogue();

//! \throws std::invalid_argument if there is none of that name
const catalogue_entry& find_in_catalogue(const std::string& name);

//! \throws std::invalid_argument if the policy's algorithm needs more
void check_enough_radios(const policy& hopping);

//! For a node in a flowgraph. \throws setting_error if the policy has several radios
void check_one_radio(const policy& hopping);

//! That of the policy's entry; empty if there is none.
std::string caveat_of(const policy& own, const policy& peer);

//! What a node with this place in a network does in every slot in which it is awake.
slot_mode mode_at(const policy& hopping, std::size_t place);

//! Whether the two nodes may have different channels.
bool sets_differ(const policy& own, const policy& peer);

//! What the catalogue's algorithms have in common.
class listed_algorithm : public algorithm
{
protected:
    std::uint64_t all_channels() const { return node().channels; }
    std::uint64_t own_channels() const { return node().available.size(); }

    //! The available channels in a ring.
    std::int64_t own(std::uint64_t index) const
    {
        return node().available[index < own_channels() ? index : index % own_channels()];
    }

    //! The channel if the node has it, and otherwise a random one.
    std::int64_t or_any(std::uint64_t channel) const
    {
        const auto number = static_cast<std::int64_t>(channel);
        return is_available(number) ? number : any;
    }

    //! From 0 up to, but not including, 1.
    double unit_at(std::uint64_t key)
    {
        return static_cast<double>(draw_at(key, 1ULL << 53U)) * 0x1p-53;
    }

    double parameter_within(const std::string& name, double low, double high) const
    {
        check_range(name, parameter(name), low, high);
        return parameter(name);
    }
};

template <class Algorithm>
algorithm_info info_of(std::string name, std::map<std::string, double> parameters = {})
{
    return { std::move(name),
             [] { return std::make_unique<Algorithm>(); },
             std::move(parameters) };
}

catalogue_entry modular_clock_entry();
catalogue_entry jump_stay_entry();
catalogue_entry drseq_entry();
catalogue_entry gos_entry();
catalogue_entry crseq_entry();
catalogue_entry enhanced_jump_stay_entry();
catalogue_entry drds_entry();
catalogue_entry frch_entry();
catalogue_entry ideal_ch_entry();
catalogue_entry ortho_ch_entry();
catalogue_entry modified_modular_clock_entry();
catalogue_entry wait_for_mommy_entry();
catalogue_entry two_prime_entry();
catalogue_entry qch_entry();
catalogue_entry arch_entry();
catalogue_entry cbh_entry();
catalogue_entry rps_entry();
catalogue_entry quasi_random_entry();
catalogue_entry min_hash_entry();
catalogue_entry lsh4_entry();
catalogue_entry birthday_entry();
catalogue_entry anderson_weber_entry();
catalogue_entry exp3_entry();
catalogue_entry avoid_busy_entry();
catalogue_entry ble_entry();
catalogue_entry tsch_entry();
catalogue_entry expresslrs_entry();
catalogue_entry disco_entry();
catalogue_entry u_connect_entry();
catalogue_entry searchlight_entry();

//! A user's list of channels, repeated.
algorithm_info own_sequence_info(std::vector<std::int64_t> steps);

constexpr const char* blind_name = "blind";

//! The p, by channel, of a blind policy on drawn sets in a trial that gives it these.
std::vector<double> blind_shares(const policy& hopping,
                                 const std::vector<std::int64_t>& own);

//! A blind policy on several radios, or on channels that change with each trial.
algorithm_info blind_info(std::vector<double> p, std::vector<std::int64_t> ranking);

} // namespace gr::rendezvous
