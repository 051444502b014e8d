// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/hearing.h"
#include "slots/trial_record.h"

#include <string>

namespace gr::rendezvous {

//! Appends the record's JSON and a newline.
void append_trial_line(const trial_record& record, std::string& text);

//! Empty if the line is a settings line. \throws std::invalid_argument
std::optional<trial_record> parse_trial_line(const std::string& line);

std::string hearing_line(const first_hearing& heard);

//! Empty for any other line. \throws std::invalid_argument
std::optional<first_hearing> parse_hearing_line(const std::string& line);

} // namespace gr::rendezvous
