// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/scheduler_internals.h"
#include "messages/slot_messages.h"
#include "slots/burst_feed.h"

namespace gr::rendezvous {

//! A stream input that carries a node's bursts.
class burst_input
{
public:
    explicit burst_input(burst_feed& feed) : d_feed(feed) {}

    //! Call from start().
    void recover(const gr::block& block, int port)
    {
        const auto [samples, tags] = d_unread.recover(block, port);
        add(samples.data(), samples.size(), tags, 0);
    }

    //! \p first is the offset of the first sample, which the tags count from.
    void add(const void* samples,
             std::size_t count,
             const std::vector<tag_t>& tags,
             std::uint64_t first)
    {
        d_marks.clear();
        for (const tag_t& tag : tags) {
            if (const auto mark = message::parse_mark(tag, first)) {
                d_marks.push_back(*mark);
            }
        }
        d_feed.add(static_cast<const gr_complex*>(samples), count, d_marks);
    }

    void report_foreign(gr::logger& logger)
    {
        if (const std::int64_t count = d_feed.take_foreign();
            count > 0 && !std::exchange(d_warned, true)) {
            logger.warn(
                "dropped {:d} foreign samples on tx, and will drop any more; tx takes "
                "only a node's own bursts, so send data to the node's data_in",
                count);
        }
    }

private:
    burst_feed& d_feed;
    unread_input d_unread;
    std::vector<burst_mark> d_marks;
    bool d_warned = false;
};

} // namespace gr::rendezvous
