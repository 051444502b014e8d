// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "experiment/segment.h"
#include "log/log_file.h"
#include "slots/hearing.h"

#include <mutex>

namespace gr::rendezvous {

//! Writes a log and keeps its statistics. One thread writes; any may read.
class log_writer
{
public:
    log_writer(std::string path, bool overwrite) : d_file(std::move(path), overwrite) {}

    //! Starts a segment. \p peer_id is that of a node on another host, if it is known.
    void begin(run_description run, std::int64_t peer_id = 0);

    void write(const std::vector<trial_record>& records);

    void write(const first_hearing& heard);

    void sync() { d_file.sync(); }

    const std::string& path() const { return d_file.path(); }

    //! In all segments.
    std::uint64_t trials() const;

    //! For the writing thread.
    std::uint64_t segments() const { return d_segments; }

    //! Of the current segment.
    summary summarize() const;

private:
    log_file d_file;
    std::string d_text;
    mutable std::mutex d_mutex;
    std::optional<segment> d_segment;
    std::uint64_t d_trials = 0;
    std::uint64_t d_segments = 0;
};

} // namespace gr::rendezvous
