// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/log_writer.h"
#include "log/merge.h"

#include <set>

namespace gr::rendezvous {

//! Assembles a log from what the blocks of a flowgraph say, each in its own order.
class event_log
{
public:
    event_log(const std::string& path,
              bool overwrite,
              const std::optional<channel_model>& model)
        : writer(path, overwrite), d_run{ "radio", {}, {}, model, {} }
    {
    }

    //! \p part is a node, two joined nodes, an emulator or a radio.
    void announce(std::uint64_t from_trial, const run_description& part);

    //! Writes the first settings line, once all that start together have announced.
    void begin();

    void add_trial(std::uint32_t node_id, const trial_record& record);

    //! Nodes that end by themselves rather than together.
    const std::set<std::int64_t>& independent_nodes() const { return d_independent; }

    log_writer writer;

private:
    std::optional<int> place_of(std::int64_t node_id) const;
    void apply_changes(std::uint64_t trial);

    run_description d_run;
    std::multimap<std::uint64_t, run_description> d_changes; //!< by first trial
    std::optional<std::uint64_t> d_nodes_from;
    std::set<std::int64_t> d_announced;
    std::set<std::int64_t> d_independent;
    trial_merger d_merger;
    std::uint64_t d_next_trial = 0;
    bool d_begun = false;
};

} // namespace gr::rendezvous
