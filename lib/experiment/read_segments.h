// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "experiment/segment.h"
#include "log/log_reader.h"

#include <fstream>

namespace gr::rendezvous {

struct segment_visitor {
    std::optional<channel_model> model; //!< replaces the log's own
    std::function<void(const segment&, const log_reader&)> ended;
    std::function<void(const trial_record&)> trial = [](const trial_record& /*record*/) {
    };
};

//! \throws std::system_error
std::ifstream open_log(const std::string& path);

void read_segments(log_reader& log, const segment_visitor& visitor);

//! Opens the log, and merges it with the other host's if there is a \p peer_path.
void read_segments(const std::string& path,
                   const std::string& peer_path,
                   const segment_visitor& visitor);

//! Reads each log once, in turn. Two that are the ends of a radio experiment are merged.
void read_segments(const std::vector<std::string>& paths, const segment_visitor& visitor);

//! Reads the runs of one point of a campaign as one segment, which was to have \p trials.
//! Each part is one log, or the two hosts' logs.
void read_parts(const std::vector<std::vector<std::string>>& parts,
                std::int64_t trials,
                const segment_visitor& visitor);

summary summarize(const segment& ended, const log_reader& log);

} // namespace gr::rendezvous
