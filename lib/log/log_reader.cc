// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/log_reader.h"

#include "log/trial_line.h"

#include <cerrno>
#include <filesystem>
#include <fstream>

namespace gr::rendezvous {
namespace {

constexpr std::size_t max_line_bytes = 64U << 20U;

//! Returns whether the line ended with a newline.
bool read_line(std::streambuf& source, std::string& line)
{
    line.clear();
    for (int c = source.sbumpc(); c != EOF; c = source.sbumpc()) {
        if (c == '\n') {
            return true;
        }
        if (line.size() == max_line_bytes) {
            throw std::invalid_argument("is longer than the limit of 64 MiB");
        }
        line.push_back(static_cast<char>(c));
    }
    return false;
}

void check_encoding(const std::string& first_line)
{
    if (first_line.find('\0') < 4) {
        throw std::invalid_argument("is not UTF-8 text; if it is UTF-16, convert it");
    }
}

} // namespace

bool read_log(std::istream& log, const std::string& name, const log_visitor& visitor)
{
    std::string line;
    bool begun = false;
    bool whole = true;
    for (std::uint64_t number = 1; whole; number++) {
        try {
            whole = read_line(*log.rdbuf(), line);
            if (line.find_first_not_of(" \t\r") == std::string::npos) {
                continue;
            }
            std::optional<trial_record> record;
            if (!begun) {
                check_encoding(line);
            } else {
                try {
                    record = parse_trial_line(line);
                } catch (const std::invalid_argument&) {
                    if (whole) {
                        throw;
                    }
                    return true;
                }
            }
            if (record) {
                visitor.trial(*record);
            } else {
                visitor.settings_line(
                    line.substr(line.rfind("\xef\xbb\xbf", 0) == 0 ? 3 : 0));
            }
            begun = true;
        } catch (const std::invalid_argument& error) {
            throw std::invalid_argument(name + ", line " + std::to_string(number) + ": " +
                                        error.what());
        }
    }
    if (!begun) {
        throw std::invalid_argument(name + ": is empty");
    }
    return false;
}

std::vector<summary> summarize_log(const std::string& path,
                                   const std::optional<channel_model>& model)
{
    std::ifstream log(path, std::ios::binary);
    if (const int cause = log ? EISDIR : errno;
        !log || std::filesystem::is_directory(path)) {
        throw std::system_error(
            cause, std::generic_category(), "log: cannot read " + path);
    }
    std::vector<summary> summaries;
    std::optional<segment> current;
    const auto begin_segment = [&](const std::string& line) {
        if (current) {
            summaries.push_back(current->summarize());
        }
        current.emplace(line, model);
    };
    const bool cut =
        read_log(log, path, { begin_segment, [&](const trial_record& record) {
                                 current->add(record);
                             } });
    summaries.push_back(current->summarize());
    summaries.back().cut_last_line = cut;
    return summaries;
}

} // namespace gr::rendezvous
