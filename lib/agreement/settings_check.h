// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/air_terms.h"
#include "agreement/number_exchange.h"
#include "slots/node_description.h"
#include "slots/radio_report.h"

namespace gr::rendezvous {

/*!
 * Makes sure that two nodes with no link but the air have the same settings.
 *
 * A node's first timing beacons carry a 30-bit digest of all that must be the same, and a
 * peer is ignored until that has been heard. If it differs, both nodes send their
 * settings one to a beacon, until each has heard them all, and then fail with the
 * differences.
 */
class settings_check
{
public:
    settings_check(const node_settings& settings,
                   const policy& hopping,
                   air_terms& terms);

    void set_radio(const radio_identity& radio);

    //! Adds the digest to a timing beacon, or makes it a setting's.
    void fill_in(beacon_message& message, std::uint64_t slot) const;

    //! Takes a timing beacon. Returns whether its sender is known to have these settings.
    bool hear(const beacon_message& message);

    bool has_found_a_difference() const { return d_explaining.has_value(); }

    //! Call for each slot. \throws std::runtime_error once the nodes have explained
    void check();

private:
    struct setting {
        std::string name;
        std::uint32_t own;
        bool is_number; //!< rather than a digest, or a choice
    };

    void set(const std::string& name, std::uint64_t value, bool is_number);
    std::uint32_t digest() const;

    air_terms& d_terms;
    std::int64_t d_channels;
    std::int64_t d_lead_slots;
    std::uint64_t d_sets_seed;
    std::vector<setting> d_settings;
    std::uint32_t d_verified_id = 0;
    std::optional<number_exchange> d_explaining;
};

} // namespace gr::rendezvous
