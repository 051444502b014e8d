// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/read_segments.h"

#include "log/merge.h"
#include "model/checks.h"

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <utility>

namespace gr::rendezvous {
namespace {

std::ifstream open_log(const std::string& path)
{
    std::ifstream log(path, std::ios::binary);
    if (const int cause = log ? EISDIR : errno;
        !log || std::filesystem::is_directory(path)) {
        throw std::system_error(cause, std::generic_category(), "cannot read " + path);
    }
    return log;
}

bool is_one_end(const run_description& run)
{
    return run.nodes.size() == 1 && run.nodes[0].settings.sync == trial_sync::air;
}

void read_pair(std::array<log_reader, 2>& logs,
               const std::string& names,
               const segment_visitor& visitor)
{
    std::array<run_description, 2> runs;
    for (const int host : { 0, 1 }) {
        logs[host].next([&](log_reader::entry& entry) {
            runs[host] = parse_run(std::get<std::string>(entry));
            if (!is_one_end(runs[host])) {
                throw std::invalid_argument(
                    "is not the log of one end of a radio experiment");
            }
        });
    }
    const int first_node =
        runs[0].nodes[0].settings.node_id < runs[1].nodes[0].settings.node_id ? 0 : 1;
    try {
        merge_hosts(runs[0], runs[1]);
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(
            names + " are not the two ends of one experiment: " + error.what());
    }
    segment merged(to_text(runs[0]), visitor.model);

    trial_merger merger;
    for (bool more = true; more;) {
        more = false;
        for (const int host : { 0, 1 }) {
            more |= logs[host].next([&](log_reader::entry& entry) {
                auto* record = std::get_if<trial_record>(&entry);
                if (record == nullptr) {
                    throw std::invalid_argument(
                        "starts a second run, and only one can be merged");
                }
                if (const auto both = merger.add(host ^ first_node, std::move(*record))) {
                    merged.add(*both);
                    visitor.trial(*both);
                }
            });
        }
    }
    visitor.ended(merged, logs[logs[1].cut() && !logs[0].cut() ? 1 : 0]);
}

} // namespace

void read_segments(log_reader& log, const segment_visitor& visitor)
{
    std::optional<segment> earlier; // until it is known whether its run went on
    std::optional<segment> current;
    const auto end_earlier = [&](std::optional<std::uint64_t> next_trial) {
        if (auto ended = std::exchange(earlier, std::nullopt)) {
            ended->mark_followed(next_trial);
            visitor.ended(*ended, log);
        }
    };
    while (log.next([&](log_reader::entry& entry) {
        if (const auto* record = std::get_if<trial_record>(&entry)) {
            end_earlier(record->trial);
            current->add(*record);
            visitor.trial(*record);
            return;
        }
        segment next(std::get<std::string>(entry), visitor.model);
        end_earlier(std::nullopt);
        if (current) {
            next.follow(*current);
        }
        earlier = std::exchange(current, std::move(next));
    })) {
    }
    end_earlier(std::nullopt);
    visitor.ended(*current, log);
}

void read_segments(const std::string& path,
                   const std::string& peer_path,
                   const segment_visitor& visitor)
{
    std::ifstream file = open_log(path);
    log_reader log(file, path);
    if (peer_path.empty()) {
        read_segments(log, visitor);
        return;
    }
    std::ifstream peer_file = open_log(peer_path);
    std::array<log_reader, 2> logs{ log, log_reader(peer_file, peer_path) };
    read_pair(logs, path + " and " + peer_path, visitor);
}

void read_segments(const std::vector<std::string>& paths, const segment_visitor& visitor)
{
    if (paths.size() != 2) {
        for (const std::string& path : paths) {
            read_segments(path, "", visitor);
        }
        return;
    }
    std::array files{ open_log(paths[0]), open_log(paths[1]) };
    std::array logs{ log_reader(files[0], paths[0]), log_reader(files[1], paths[1]) };
    bool are_ends = true;
    for (log_reader& log : logs) {
        log.peek(
            [&](const std::string& line) { are_ends &= is_one_end(parse_run(line)); });
    }
    if (are_ends) {
        read_pair(logs, paths[0] + " and " + paths[1], visitor);
    } else {
        read_segments(logs[0], visitor);
        read_segments(logs[1], visitor);
    }
}

summary summarize(const segment& ended, const log_reader& log)
{
    summary result = ended.summarize();
    result.cut_last_line = log.cut();
    result.log = log.name();
    return result;
}

std::vector<summary> summarize_log(const std::string& path,
                                   const std::optional<channel_model>& model,
                                   const std::string& peer_path)
{
    std::vector<summary> summaries;
    read_segments(
        path, peer_path, { model, [&](const segment& ended, const log_reader& log) {
                              summaries.push_back(summarize(ended, log));
                          } });
    return summaries;
}

} // namespace gr::rendezvous
