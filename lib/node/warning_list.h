// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <set>
#include <string>
#include <utility>
#include <vector>

namespace gr::rendezvous {

//! Warnings for a block to print. Each topic comes up only once.
class warning_list
{
public:
    void add(const std::string& topic, std::string text)
    {
        if (d_topics.insert(topic).second) {
            d_waiting.push_back(std::move(text));
        }
    }

    std::vector<std::string> take() { return std::exchange(d_waiting, {}); }

private:
    std::set<std::string> d_topics;
    std::vector<std::string> d_waiting;
};

} // namespace gr::rendezvous
