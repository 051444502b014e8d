// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/channel_model.h>
#include <gnuradio/rendezvous/emulator_settings.h>
#include <optional>

namespace gr::rendezvous {

//! Whether there is more to a run than two nodes that are to meet.
inline bool has_network(const emulator_settings& settings)
{
    return settings.nodes > 2 || settings.until != trial_end::pair || settings.jammed > 0;
}

//! Whether only what the first node hears can end a trial.
inline bool has_one_listener(trial_end until)
{
    return until == trial_end::heard || until == trial_end::any;
}

//! Whether every two nodes are sure to have a link.
inline bool is_plain_clique(const emulator_settings& settings)
{
    return settings.topology == "clique" && settings.links.empty() &&
           settings.sets.empty();
}

//! \throws std::invalid_argument unless the settings are valid, and suit the model
void check_emulator_settings(const channel_model& model,
                             const emulator_settings& settings);

//! Who can hear whom. Here nodes count from 0, which is one less than their ids.
class topology
{
public:
    using link = std::array<std::uint32_t, 2>; //!< the lower first

    struct neighbour {
        std::uint32_t node;
        std::uint32_t link;
    };

    //! \throws std::invalid_argument unless the settings join all their nodes
    explicit topology(const emulator_settings& settings);

    std::uint32_t nodes() const { return d_neighbours.size(); }
    bool is_clique() const
    {
        return 2 * d_links.size() == std::size_t{ nodes() } * (nodes() - 1);
    }

    //! Whether any two nodes that can be on one channel have a link.
    bool is_one_range() const { return d_is_one_range; }

    //! These two are in ascending order.
    const std::vector<link>& links() const { return d_links; }
    const std::vector<neighbour>& neighbours(std::uint32_t node) const
    {
        return d_neighbours[node];
    }

    std::optional<std::uint32_t> link_between(std::uint32_t a, std::uint32_t b) const;

    //! For two nodes that have a link.
    neighbour neighbour_of(std::uint32_t node, std::uint32_t other) const
    {
        return is_clique() ? d_neighbours[node][other - (other > node ? 1 : 0)]
                           : neighbour{ other, link_between(node, other).value() };
    }

private:
    //! A node that no path joins to the first, or 0.
    std::uint32_t cut_off_node() const;

    bool d_is_one_range = true;
    std::vector<link> d_links;
    std::vector<std::vector<neighbour>> d_neighbours;
};

//! With the links listed, unless they are a clique's. They then outlast a change of seed.
RENDEZVOUS_API emulator_settings with_links(emulator_settings settings);

//! Keys the draws of two nodes. The first two have 0, as two that are alone do.
inline std::uint32_t pair_key(std::uint32_t a, std::uint32_t b)
{
    return std::min(a, b) * static_cast<std::uint32_t>(max_nodes) + std::max(a, b) - 1;
}

} // namespace gr::rendezvous
