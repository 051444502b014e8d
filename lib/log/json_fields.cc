// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/json_fields.h"

namespace gr::rendezvous {
namespace {

// Copying a JSON value recurses, so deep nesting must not get as far as that.
bool too_deep(const std::string& text)
{
    constexpr int max_depth = 32;
    int depth = 0;
    bool quoted = false;
    for (std::size_t i = 0; i < text.size() && depth <= max_depth; i++) {
        const char c = text[i];
        if (c == '"') {
            quoted = !quoted;
        } else if (quoted) {
            i += c == '\\' ? 1 : 0;
        } else if (c == '[' || c == '{') {
            depth++;
        } else if (c == ']' || c == '}') {
            depth--;
        }
    }
    return depth > max_depth;
}

} // namespace

json parse_object(const std::string& text)
{
    json value = too_deep(text) ? json() : json::parse(text, nullptr, false);
    if (!value.is_object()) {
        throw std::invalid_argument(text.rfind("\x1f\x8b", 0) == 0
                                        ? "is compressed; unpack the file with gunzip"
                                        : "is not a JSON object");
    }
    return value;
}

} // namespace gr::rendezvous
