// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/trial_line.h"

#include "log/json_fields.h"

#include <charconv>
#include <utility>

namespace gr::rendezvous {

namespace {

json radio_members(const trial_record& record)
{
    json object;
    for (std::size_t kind = 0; kind < record.faults.size(); kind++) {
        if (record.faults[kind] > 0) {
            object["faults"][name_of(static_cast<fault>(kind))] = record.faults[kind];
        }
    }
    for (const probe& made : record.probes) {
        object["probes"].push_back({ made.channel, made.heard });
    }
    if (record.air_slots) {
        object["air_slots"] = *record.air_slots;
    }
    if (record.snr_db) {
        object["snr_db"] = *record.snr_db;
    }
    return object;
}

} // namespace

// The line holds only whole numbers, and building a JSON tree for it would take the slot
// simulator longer than the trial did.
void append_trial_line(const trial_record& record, std::string& text)
{
    std::array<char, 256> line;
    char* end = line.data();
    const auto put_text = [&](std::string_view part) {
        end = std::copy(part.begin(), part.end(), end);
    };
    const auto put = [&](std::string_view prefix, std::uint64_t number) {
        put_text(prefix);
        if (number >= 100) {
            end = std::to_chars(end, end + 20, number).ptr;
            return;
        }
        // Whether a channel or a TTR has two digits is chance, and so makes a slow
        // branch.
        *end = static_cast<char>('0' + number / 10);
        end += (number + 118) / 128;
        *end++ = static_cast<char>('0' + number % 10);
    };
    put(R"({"trial":)", record.trial);
    if (!record.ttr) {
        put_text(R"(,"ttr":null,"censored":true)");
    } else {
        put(R"(,"ttr":)", *record.ttr);
        put(R"(,"censored":false,"channel":)", record.channel);
        put_text(R"(,"heard_by":[)");
        for (std::size_t i = 0; i < std::min<std::size_t>(record.heard_by.size(), 2);
             i++) {
            put(i == 0 ? "" : ",", record.heard_by[i]);
        }
        put_text("]");
    }
    if (record.link_time) {
        put(R"(,"link_time":)", *record.link_time);
    }
    if (!record.links.empty()) {
        for (std::size_t k = 0; k < record.links.size(); k++) {
            put(k == 0 ? R"(,"links":[)" : ",", record.links[k]);
            if (end - line.data() > 200) {
                text.append(line.data(), std::exchange(end, line.data()) - line.data());
            }
        }
        put_text("]");
    }
    if (record.probes.empty() && !record.faulty() && !record.air_slots &&
        !record.snr_db) {
        put_text("}\n");
        text.append(line.data(), end - line.data());
    } else {
        text.append(line.data(), end - line.data());
        text += ',' + radio_members(record).dump().substr(1) + '\n';
    }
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
    if (has(object, "faults")) {
        for (const auto& [name, count] :
             field<std::map<std::string, std::uint32_t>>(object, "faults")) {
            record.faults.at(static_cast<std::size_t>(from_name<fault>("faults", name))) =
                count;
        }
    }
    if (has(object, "probes")) {
        for (const auto& [channel, heard] :
             field<std::vector<std::pair<std::uint32_t, bool>>>(object, "probes")) {
            record.probes.push_back({ channel, heard });
        }
    }
    if (has(object, "links")) {
        record.links = field<std::vector<std::uint64_t>>(object, "links");
    }
    if (has(object, "air_slots")) {
        record.air_slots = field<std::array<std::uint64_t, 2>>(object, "air_slots");
    }
    if (record.ttr && has(object, "snr_db")) {
        record.snr_db = field<double>(object, "snr_db");
        check_range("snr_db", *record.snr_db, -1e3, 1e3);
    }
    return record;
}

std::string hearing_line(const first_hearing& heard)
{
    json object{ { "listener", heard.listener }, { "slot", heard.slot } };
    if (heard.sender != 0) {
        object["heard"] = heard.sender;
        object["heard_slot"] =
            heard.senders_slot != 0 ? json(heard.senders_slot) : json();
        object["channel"] = heard.channel;
        object["snr_db"] = std::round(10 * heard.snr_db) / 10 + 0.0;
    }
    return object.dump() + '\n';
}

std::optional<first_hearing> parse_hearing_line(const std::string& line)
{
    if (line.find(R"("listener")") == std::string::npos) {
        return std::nullopt;
    }
    const json object = parse_object(line);
    if (!has(object, "listener")) {
        return std::nullopt;
    }
    first_hearing heard{ field<std::uint32_t>(object, "listener"),
                         field<std::uint64_t>(object, "slot") };
    check_range("slot", static_cast<double>(heard.slot), 1, 1e15);
    if (has(object, "heard")) {
        heard.sender = field<std::uint32_t>(object, "heard");
        heard.senders_slot =
            has(object, "heard_slot") ? field<std::uint64_t>(object, "heard_slot") : 0;
        heard.channel = field<std::uint32_t>(object, "channel");
        heard.snr_db = field<double>(object, "snr_db");
    }
    return heard;
}

} // namespace gr::rendezvous
