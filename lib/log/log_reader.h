// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/hearing.h"
#include "slots/trial_record.h"

#include <functional>
#include <istream>
#include <string>
#include <variant>

namespace gr::rendezvous {

//! Reads a log, holding only one line in memory.
class log_reader
{
public:
    //! A settings line, a trial, or what a node that discovers has heard.
    using entry = std::variant<std::string, trial_record, first_hearing>;

    log_reader(std::istream& log, std::string name) : d_log(log), d_name(std::move(name))
    {
    }

    /*!
     * Passes the next entry to \p visit; false at the end. The first is a settings line.
     * \throws std::invalid_argument for a fault in the log, or one that \p visit throws,
     *         with the log's name and the line's number in front
     */
    bool next(const std::function<void(entry&)>& visit);

    //! Like next(), for the first entry, which next() then gives again.
    void peek(const std::function<void(const std::string&)>& visit);

    const std::string& name() const { return d_name; }

    //! Whether the last line was cut short, and so left out.
    bool cut() const { return d_cut; }

private:
    std::optional<entry> read_entry();
    void read_line();

    std::istream& d_log;
    std::string d_name;
    std::string d_line;
    std::optional<entry> d_peeked;
    std::uint64_t d_number = 0;
    bool d_begun = false;
    bool d_at_end = false;
    bool d_cut = false;
};

} // namespace gr::rendezvous
