// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "experiment/log_writer.h"
#include "log/merge.h"

#include <set>

namespace gr::rendezvous {

//! Assembles a log from what the blocks of a flowgraph say, each in its own order.
class event_log
{
public:
    event_log(const std::string& path,
              bool overwrite,
              const std::optional<channel_model>& model,
              std::function<bool()> should_stop,
              std::function<void(const std::string&)> warn)
        : writer(path, overwrite),
          d_should_stop(std::move(should_stop)),
          d_warn(std::move(warn)),
          d_run{ "radio", {}, {}, model, {} }
    {
    }

    //! \p part is a node, two joined nodes, an emulator or a radio.
    void announce(std::uint64_t from_trial,
                  const run_description& part,
                  std::uint64_t radio_id);

    void set_campaign(const std::string& campaign) { d_run.campaign = campaign; }

    void set_latency(std::uint64_t radio_id, const radio_latency& latency);

    /*!
     * Writes the first settings line, once all that start together have announced. Where
     * there are radios the line has their delays, so it waits for a trial or for flush().
     * It waits too while an emulator has yet to say which node is on its first port.
     */
    void begin();

    //! Writes a settings line that is waiting.
    void flush();

    void
    add_trial(std::uint32_t node_id, std::uint32_t peer_id, const trial_record& record);

    //! Any number of nodes that discover may share a log. Each gets a settings line
    //! before its first.
    void add_hearing(const first_hearing& heard);

    //! Nodes that end by themselves rather than together.
    const std::set<std::int64_t>& independent_nodes() const { return d_independent; }

    log_writer writer;

private:
    std::optional<int> place_of(std::int64_t node_id) const;
    void apply_changes(std::uint64_t trial);
    void warn_once();

    std::function<bool()>
        d_should_stop; //!< cuts short the prediction for a custom algorithm
    std::function<void(const std::string&)> d_warn;
    std::set<std::string> d_warnings;
    run_description d_run;
    std::multimap<std::uint64_t, run_description> d_changes; //!< by first trial
    std::optional<std::uint64_t> d_nodes_from;
    std::set<std::int64_t> d_announced;
    std::set<std::int64_t> d_independent;
    //! Those that discover, by id. Each is cleared once it has its line.
    std::map<std::int64_t, std::optional<node_description>> d_discoverers;
    std::vector<std::uint64_t> d_radio_ids; //!< in the order of the run's radios
    std::map<std::uint64_t, radio_latency> d_latencies;
    trial_merger d_merger;
    std::uint32_t d_peer_id = 0;
    std::uint64_t d_next_trial = 0;
    bool d_begun = false;
    bool d_unwritten = false;
};

} // namespace gr::rendezvous
