// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/round_report.h"

#include <algorithm>

namespace gr::rendezvous {

namespace {

using reason = round_report::reason;
using link_age = round_report::link_age;

//! The first slot in which the node is known to have been linked.
std::int64_t linked_from(const round_report& report)
{
    return report.link == link_age::old
               ? -1
               : report.at - (report.ending == reason::spoiled ? 1 : 0);
}

} // namespace

round_report round_report::from(const report_fields& fields)
{
    return { static_cast<reason>(fields.ending),
             static_cast<link_age>(fields.link),
             fields.met == report_fields::absent
                 ? std::nullopt
                 : std::optional<std::int64_t>(fields.met),
             fields.at };
}

void round_report::fill_in(report_fields& fields) const
{
    static_assert(longest_round < report_fields::absent);
    fields.ending = static_cast<std::uint32_t>(ending);
    fields.link = static_cast<std::uint32_t>(link);
    fields.met = met.value_or(report_fields::absent);
    fields.at = at;
}

round_outcome::round_outcome(const round_report& one,
                             const round_report& other,
                             goal wanted,
                             std::int64_t length)
    : valid_slots(length)
{
    for (const round_report& report : { one, other }) {
        if (report.ending == reason::spoiled) {
            valid_slots = std::min(valid_slots, report.at);
        }
    }
    const bool spoiled = valid_slots < length;
    if (const std::int64_t both = std::max(linked_from(one), linked_from(other));
        one.link != link_age::none && other.link != link_age::none &&
        both < valid_slots) {
        linked = both;
    }
    // A round that does not settle the link stands only to the slot in which a node
    // became linked, so that the next knows it as old.
    for (const round_report& report : { one, other }) {
        if (!linked && report.link != link_age::none &&
            (report.ending == reason::reached ||
             (spoiled && report.link == link_age::young))) {
            valid_slots =
                std::min(valid_slots, std::max<std::int64_t>(linked_from(report), 0) + 1);
        }
    }
    for (const round_report& report : { one, other }) {
        if (report.met && *report.met < met.value_or(valid_slots)) {
            met = report.met;
        }
    }
    reached = (wanted == goal::meet ? met : linked).has_value();
}

} // namespace gr::rendezvous
