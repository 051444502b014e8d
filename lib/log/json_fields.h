// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/enum_names.h"

#include <nlohmann/json.hpp>

namespace gr::rendezvous {

using json = nlohmann::ordered_json;

//! Parses one JSON object. \throws std::invalid_argument
json parse_object(const std::string& text);

//! Reads a member strictly: 1.5 is not an integer, and -1 is not an unsigned one.
template <class T>
T field(const json& object, const char* name)
{
    const auto found = object.find(name);
    if (found == object.end()) {
        reject(name, "is missing");
    }
    if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>) {
        if (!found->is_number_unsigned() ||
            found->template get<std::uint64_t>() > std::numeric_limits<T>::max()) {
            reject(name, "must be a whole number, not negative and not too large");
        }
    }
    try {
        if constexpr (std::is_enum_v<T>) {
            return from_name<T>(name, found->template get<std::string>());
        } else {
            return found->template get<T>();
        }
    } catch (const json::exception&) {
        reject(name, "has the wrong type");
    }
}

//! Whether the member is there and not null.
inline bool has(const json& object, const char* name)
{
    const auto found = object.find(name);
    return found != object.end() && !found->is_null();
}

} // namespace gr::rendezvous
