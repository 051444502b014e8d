// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/message_outlet.h"
#include "packets/packet_link.h"

#include <gnuradio/logger.h>
#include <gnuradio/rendezvous/packet_modem.h>
#include <chrono>
#include <set>

namespace gr::rendezvous {

//! Counts a packet modem's packets, and tells its user of what goes wrong.
class packet_reports
{
public:
    packet_reports(gr::logger_ptr logger, const packet_link& link, double wait_seconds)
        : d_logger(std::move(logger)), d_link(link), d_wait_seconds(wait_seconds)
    {
    }

    void start(gr::basic_block& modem);

    packet_counts counts() const;
    transfer_status status() const;

    void add_received(std::size_t bytes);
    void add_dropped(const std::string& reason, const std::string& why);
    void
    add_missed(std::uint64_t packets, const std::string& reason, const std::string& why);
    void add_damaged(const heard_frame& frame);

    //! Of the transfer's fault; empty if it has none.
    std::string cause() const;

    //! Reports the transfer's fault once.
    void note_fault();
    //! Call before a transfer that failed is dropped.
    void note_renewal();

    void warn_once(const std::string& text);

    //! Warns if data has long waited for the node, which \p had_room ends.
    void watch_wait(bool had_room);

    //! Gives the counts if anything is lost or unfinished.
    void sum_up(bool writes_stream, bool has_unread);

private:
    std::string what_is_good() const;
    void
    publish(std::uint64_t packets, const std::string& reason, const std::string& why);

    gr::logger_ptr d_logger;
    const packet_link& d_link;
    double d_wait_seconds;
    message_outlet d_lost;
    std::string d_error;
    bool d_has_reported = false;          //!< the present transfer's fault
    std::uint64_t d_confirmed_before = 0; //!< that transfer
    packet_counts d_counts;
    std::uint64_t d_bytes_received = 0;
    std::set<std::string> d_warned;
    bool d_has_damage = false;
    std::optional<std::chrono::steady_clock::time_point> d_warn_at;
};

} // namespace gr::rendezvous
