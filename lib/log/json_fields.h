// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/checks.h"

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
        return found->template get<T>();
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

//! Reads an enumerator by its place in \p names.
template <class Enum, std::size_t N>
Enum enum_field(const json& object, const char* name, const std::array<const char*, N>& names)
{
    const auto text = field<std::string>(object, name);
    const auto found = std::find(names.begin(), names.end(), text);
    if (found == names.end()) {
        reject(name, "has an unknown value");
    }
    return static_cast<Enum>(found - names.begin());
}

} // namespace gr::rendezvous
