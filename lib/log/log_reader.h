// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/segment.h"

#include <functional>
#include <istream>

namespace gr::rendezvous {

struct log_visitor {
    std::function<void(const std::string&)> settings_line;
    std::function<void(const trial_record&)> trial;
};

/*!
 * Passes each line of a log to the visitor, holding only one in memory.
 *
 * \returns whether the last line was cut short, and so left out
 * \throws std::invalid_argument for a fault in the log, or one that the visitor throws,
 *         with \p name and the line's number in front
 */
bool read_log(std::istream& log, const std::string& name, const log_visitor& visitor);

} // namespace gr::rendezvous
