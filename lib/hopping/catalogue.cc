// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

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
        anderson_weber_entry(),
        exp3_entry(),
        avoid_busy_entry(),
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

} // namespace gr::rendezvous
