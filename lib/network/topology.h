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

    //! These two are in ascending order.
    const std::vector<link>& links() const { return d_links; }
    const std::vector<neighbour>& neighbours(std::uint32_t node) const
    {
        return d_neighbours[node];
    }

    std::optional<std::uint32_t> link_between(std::uint32_t a, std::uint32_t b) const;

private:
    void check_connected(const std::string& name) const;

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
