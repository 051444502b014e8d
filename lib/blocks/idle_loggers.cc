// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/idle_loggers.h"

#include <map>
#include <mutex>

namespace gr::rendezvous {
namespace {

struct logger_register {
    std::mutex mutex;
    std::map<const idle_logger*, bool> started;
    std::uint64_t nodes_heard = 0;
};

// Never destroyed, as a flowgraph may outlive the statics.
logger_register& all_idle()
{
    static auto* const everything = new logger_register;
    return *everything;
}

} // namespace

idle_logger::idle_logger(gr::logger_ptr logger, std::string path)
    : d_logger(std::move(logger)), d_path(std::move(path))
{
    const std::lock_guard lock(all_idle().mutex);
    all_idle().started[this] = false;
}

void idle_logger::started()
{
    const std::lock_guard lock(all_idle().mutex);
    if (const auto entry = all_idle().started.find(this);
        entry != all_idle().started.end()) {
        entry->second = true;
    }
}

void idle_logger::heard_node()
{
    const std::lock_guard lock(all_idle().mutex);
    all_idle().started.erase(this);
    all_idle().nodes_heard++;
}

void idle_logger::clear()
{
    const std::lock_guard lock(all_idle().mutex);
    all_idle().started.erase(this);
}

void idle_logger::warn()
{
    const std::lock_guard lock(all_idle().mutex);
    if (all_idle().started.erase(this) != 0) {
        print();
    }
}

void idle_logger::print() const
{
    d_logger->warn("nothing is written to {:s}: connect a node's events to this logger",
                   d_path);
}

std::uint64_t nodes_heard_by_loggers()
{
    const std::lock_guard lock(all_idle().mutex);
    return all_idle().nodes_heard;
}

void warn_of_idle_loggers(bool unstarted_too)
{
    const std::lock_guard lock(all_idle().mutex);
    auto& idle = all_idle().started;
    for (auto entry = idle.begin(); entry != idle.end();) {
        if (entry->second || unstarted_too) {
            entry->first->print();
            entry = idle.erase(entry);
        } else {
            ++entry;
        }
    }
}

} // namespace gr::rendezvous
