// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

#include "model/combinations.h"

namespace gr::rendezvous {

const std::vector<catalogue_entry>& catalogue()
{
    static const std::vector<catalogue_entry> entries{
        modular_clock_entry(),
        jump_stay_entry(),
        drseq_entry(),
        gos_entry(),
        crseq_entry(),
        enhanced_jump_stay_entry(),
        drds_entry(),
        frch_entry(),
        ideal_ch_entry(),
        ortho_ch_entry(),
        modified_modular_clock_entry(),
        wait_for_mommy_entry(),
        two_prime_entry(),
        qch_entry(),
        arch_entry(),
        cbh_entry(),
        rps_entry(),
        quasi_random_entry(),
        min_hash_entry(),
        lsh4_entry(),
        birthday_entry(),
        anderson_weber_entry(),
        exp3_entry(),
        avoid_busy_entry(),
        ble_entry(),
        tsch_entry(),
        expresslrs_entry(),
        disco_entry(),
        u_connect_entry(),
        searchlight_entry(),
    };
    return entries;
}

const catalogue_entry& find_in_catalogue(const std::string& name)
{
    std::string known;
    for (const catalogue_entry& entry : catalogue()) {
        if (entry.info.name == name) {
            return entry;
        }
        known += (known.empty() ? "" : ", ") + entry.info.name;
    }
    reject("name", "must be one of " + known);
}

void check_enough_radios(const policy& hopping)
{
    for (const catalogue_entry& entry : catalogue()) {
        if (hopping.radios() < entry.least_radios &&
            hopping.kind() == policy_kind::catalogue &&
            hopping.info()->name == entry.info.name) {
            reject("radios",
                   "must be at least " + std::to_string(entry.least_radios) + " for " +
                       hopping.name());
        }
    }
}

void check_one_radio(const policy& hopping)
{
    known_settings known{ nullptr, nullptr, nullptr, { &hopping } };
    known.in_flowgraph = true;
    check_combinations(known);
    check_enough_radios(hopping);
}

std::string caveat_of(const policy& own, const policy& peer)
{
    if (own.kind() != policy_kind::catalogue || own.is_blind()) {
        return "";
    }
    const auto caveat = find_in_catalogue(own.info()->name).caveat;
    return caveat != nullptr ? caveat(own, peer) : "";
}

slot_mode mode_at(const policy& hopping, std::size_t place)
{
    if (!hopping.is_protocol() ||
        !find_in_catalogue(hopping.name()).protocol.value().is_one_way) {
        return slot_mode::both;
    }
    return place == 0 ? slot_mode::listen : slot_mode::send;
}

bool sets_differ(const policy& own, const policy& peer)
{
    const auto& sets = own.sets();
    return sets ? std::max(sets->sizes[0], sets->sizes[1]) > sets->common
                : own.available() != peer.available();
}

} // namespace gr::rendezvous
