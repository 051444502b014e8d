// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/log_reader.h"

#include "log/trial_line.h"

#include <utility>

namespace gr::rendezvous {

void log_reader::read_line()
{
    constexpr std::size_t max_line_bytes = 64U << 20U;
    std::streambuf& source = *d_log.rdbuf();
    d_number++;
    d_line.clear();
    for (int c = source.sbumpc(); c != '\n'; c = source.sbumpc()) {
        if (c == EOF) {
            d_at_end = true;
            return;
        }
        if (d_line.size() == max_line_bytes) {
            throw std::invalid_argument("is longer than the limit of 64 MiB");
        }
        d_line.push_back(static_cast<char>(c));
    }
}

std::optional<log_reader::entry> log_reader::read_entry()
{
    do {
        if (d_at_end) {
            if (!d_begun) {
                throw std::invalid_argument("the log is empty");
            }
            return std::nullopt;
        }
        read_line();
    } while (d_line.find_first_not_of(" \t\r") == std::string::npos);

    if (!std::exchange(d_begun, true)) {
        if (d_line.find('\0') < 4) {
            throw std::invalid_argument("is not UTF-8 text; if it is UTF-16, convert it");
        }
    } else {
        try {
            if (const auto heard = parse_hearing_line(d_line)) {
                return *heard;
            }
            if (auto record = parse_trial_line(d_line)) {
                return std::move(*record);
            }
        } catch (const std::invalid_argument&) {
            if (!d_at_end) {
                throw;
            }
            d_cut = true;
            return std::nullopt;
        }
    }
    return d_line.substr(d_line.rfind("\xef\xbb\xbf", 0) == 0 ? 3 : 0);
}

void log_reader::peek(const std::function<void(const std::string&)>& visit)
{
    next([&](entry& first) {
        visit(std::get<std::string>(first));
        d_peeked = std::move(first);
    });
}

bool log_reader::next(const std::function<void(entry&)>& visit)
{
    try {
        auto found = d_peeked ? std::exchange(d_peeked, std::nullopt) : read_entry();
        if (found) {
            visit(*found);
        }
        return found.has_value();
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(d_name + ", line " + std::to_string(d_number) + ": " +
                                    error.what());
    }
}

} // namespace gr::rendezvous
