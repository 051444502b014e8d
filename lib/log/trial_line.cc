// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/trial_line.h"

#include "log/json_fields.h"

#include <charconv>

namespace gr::rendezvous {

// The line holds only whole numbers, and building a JSON tree for it would take the slot
// simulator longer than the trial did.
void append_trial_line(const trial_record& record, std::string& text)
{
    const auto put = [&](std::string_view prefix, std::uint64_t number) {
        std::array<char, 20> digits{};
        text += prefix;
        text.append(digits.begin(),
                    std::to_chars(digits.begin(), digits.end(), number).ptr);
    };
    put(R"({"trial":)", record.trial);
    if (!record.ttr) {
        text += R"(,"ttr":null,"censored":true)";
    } else {
        put(R"(,"ttr":)", *record.ttr);
        put(R"(,"censored":false,"channel":)", record.channel);
        text += R"(,"heard_by":[)";
        for (std::size_t i = 0; i < record.heard_by.size(); i++) {
            put(i == 0 ? "" : ",", record.heard_by[i]);
        }
        text += ']';
    }
    if (record.link_time) {
        put(R"(,"link_time":)", *record.link_time);
    }
    text += "}\n";
}

std::optional<trial_record> parse_trial_line(const std::string& line)
{
    const json object = parse_object(line);
    if (has(object, "format")) {
        return std::nullopt;
    }
    trial_record record;
    record.trial = field<std::uint64_t>(object, "trial");
    if (!field<bool>(object, "censored")) {
        record.ttr = field<std::uint64_t>(object, "ttr");
        record.channel = field<std::uint32_t>(object, "channel");
        record.heard_by = field<std::vector<std::uint32_t>>(object, "heard_by");
    } else if (has(object, "ttr")) {
        reject("ttr", "must be null in a censored trial");
    }
    if (has(object, "link_time")) {
        record.link_time = field<std::uint64_t>(object, "link_time");
    }
    return record;
}

} // namespace gr::rendezvous
