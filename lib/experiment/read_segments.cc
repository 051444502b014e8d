// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/read_segments.h"

#include "log/merge.h"
#include "model/checks.h"

#include <cerrno>
#include <filesystem>
#include <utility>

namespace gr::rendezvous {
namespace {

bool is_one_end(const run_description& run)
{
    return run.nodes.size() == 1 && run.nodes[0].settings.sync == trial_sync::air;
}

//! The logs of one run: a single one, or one from each host.
class run_reader
{
public:
    explicit run_reader(std::vector<log_reader> logs) : d_logs(std::move(logs))
    {
        std::vector<run_description> runs;
        for (log_reader& log : d_logs) {
            log.next([&](log_reader::entry& entry) {
                runs.push_back(parse_run(std::get<std::string>(entry)));
                if (d_logs.size() == 2 && !is_one_end(runs.back())) {
                    throw std::invalid_argument(
                        "is not the log of one end of a radio experiment");
                }
            });
        }
        run = runs.at(0);
        if (runs.size() == 2) {
            d_is_reversed =
                run.nodes[0].settings.node_id > runs[1].nodes[0].settings.node_id;
            d_lacks_identity = run.run_id.empty() || runs[1].run_id.empty();
            try {
                merge_hosts(run, runs[1]);
            } catch (const std::invalid_argument& error) {
                throw std::invalid_argument(
                    d_logs[0].name() + " and " + d_logs[1].name() +
                    " are not the two ends of one experiment: " + error.what());
            }
        }
    }

    //! Returns the number of trials.
    std::int64_t add_to(segment& whole, const segment_visitor& visitor)
    {
        std::int64_t count = 0;
        trial_merger merger;
        merger.compares_slots = d_lacks_identity;
        for (bool more = true; more;) {
            more = false;
            for (std::size_t host = 0; host < d_logs.size(); host++) {
                more |= d_logs[host].next([&](log_reader::entry& entry) {
                    auto* record = std::get_if<trial_record>(&entry);
                    if (record == nullptr) {
                        throw std::invalid_argument(
                            "starts a second run, and only one can be merged");
                    }
                    const int node = (host == 1) != d_is_reversed ? 1 : 0;
                    if (const auto both =
                            d_logs.size() == 2 ? merger.add(node, *record) : *record) {
                        whole.add(*both);
                        visitor.trial(*both);
                        count++;
                    }
                });
            }
        }
        return count;
    }

    //! The one to name in a summary.
    const log_reader& log() const
    {
        return d_logs.back().cut() && !d_logs[0].cut() ? d_logs.back() : d_logs[0];
    }

    run_description run;

private:
    std::vector<log_reader> d_logs;
    bool d_is_reversed = false;
    bool d_lacks_identity = false;
};

struct opened_run {
    explicit opened_run(const std::vector<std::string>& paths) : reader(open(paths)) {}

    std::vector<log_reader> open(const std::vector<std::string>& paths)
    {
        std::vector<log_reader> logs;
        logs.reserve(paths.size());
        for (const std::string& path : paths) {
            logs.emplace_back(files.emplace_back(open_log(path)), path);
        }
        return logs;
    }

    std::deque<std::ifstream> files;
    run_reader reader;
};

void read_pair(const log_reader& one,
               const log_reader& other,
               const segment_visitor& visitor)
{
    run_reader pair({ one, other });
    segment merged(to_text(pair.run), visitor.model);
    pair.add_to(merged, visitor);
    visitor.ended(merged, pair.log());
}

} // namespace

std::ifstream open_log(const std::string& path)
{
    std::ifstream log(path, std::ios::binary);
    if (const int cause = log ? EISDIR : errno;
        !log || std::filesystem::is_directory(path)) {
        throw std::system_error(cause, std::generic_category(), "cannot read " + path);
    }
    return log;
}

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
        if (std::holds_alternative<first_hearing>(entry)) {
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
    read_pair(log, log_reader(peer_file, peer_path), visitor);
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
        read_pair(logs[0], logs[1], visitor);
    } else {
        read_segments(logs[0], visitor);
        read_segments(logs[1], visitor);
    }
}

void read_parts(const std::vector<std::vector<std::string>>& parts,
                std::int64_t trials,
                const segment_visitor& visitor)
{
    // A part that was stopped at once, or was very short, lacks a plug-in's prediction.
    run_description run;
    for (const std::vector<std::string>& paths : parts) {
        run = opened_run(paths).reader.run;
        if (!run.prediction || !run.prediction->estimates.empty()) {
            break;
        }
    }
    for (node_description& node : run.nodes) {
        node.settings.trials = trials;
    }
    run.run_id.clear();
    segment whole(to_text(run), visitor.model);
    bool was_cut_short = false;
    for (const std::vector<std::string>& paths : parts) {
        opened_run part(paths);
        whole.begin_part(was_cut_short);
        was_cut_short = part.reader.add_to(whole, visitor) <
                        part.reader.run.nodes.at(0).settings.trials;
        if (&paths == &parts.back()) {
            visitor.ended(whole, part.reader.log());
        }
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
