// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <string>

// A block with no wire to it is never run, and one with only message inputs has no clock.
// So it takes a node to notice that a logger is missing its trials.
namespace gr::rendezvous {

//! Lists a logger as idle, until it hears from a node.
class idle_logger
{
public:
    idle_logger(gr::logger_ptr logger, std::string path);
    ~idle_logger() { clear(); }
    idle_logger(const idle_logger&) = delete;
    idle_logger& operator=(const idle_logger&) = delete;

    void started();
    void heard_node();
    void clear();

    //! Warns once, if it is idle.
    void warn();

private:
    friend void warn_of_idle_loggers(bool unstarted_too);

    void print() const;

    gr::logger_ptr d_logger;
    std::string d_path;
};

//! How often any logger has heard from a node.
std::uint64_t nodes_heard_by_loggers();

//! One that has not been started may be meant for a later flowgraph.
void warn_of_idle_loggers(bool unstarted_too);

} // namespace gr::rendezvous
