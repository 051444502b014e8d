// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/slot_stamp.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/rendezvous/hop_scheduler.h>

// Whether a stream goes straight from one of our blocks to another. Any block between
// them may delay samples, and loses some in a restart. Call these from start().
namespace gr::rendezvous {

inline bool is_fed_directly(const gr::block& block, int port)
{
    const std::string name = block.detail()->input(port)->buffer()->link()->name();
    return name == "beacon_source" || name == "channel_emulator" ||
           name == "radio_receive";
}

//! The id of the node that reads an output directly: 0 for a lone detector, which has
//! none.
inline std::optional<std::int64_t> direct_reader(const gr::block& block, int port)
{
    const buffer_sptr output = block.detail()->output(port);
    for (std::size_t k = 0; k < output->nreaders(); k++) {
        const block_sptr reader = output->reader(k)->link();
        if (const auto node = std::dynamic_pointer_cast<hop_scheduler>(reader)) {
            return node->node_id();
        }
        if (reader && reader->name() == "beacon_detector") {
            return 0;
        }
    }
    return std::nullopt;
}

//! Stamps the slots of a receive stream, where its reader has any need of that.
class slot_stamper
{
public:
    void start(const gr::block& block, int port)
    {
        d_reader = direct_reader(block, port);
        d_always |= !d_reader;
    }

    //! For when other blocks are on the way to this one.
    void stamp_always() { d_always = true; }

    bool wants(const slot_stamp& stamp) const
    {
        return d_always || (stamp.sample == 0 && d_reader != stamp.node_id);
    }

private:
    std::optional<std::int64_t> d_reader;
    bool d_always = false;
};

} // namespace gr::rendezvous
