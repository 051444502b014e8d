// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/referee.h"
#include "blocks/message_outlet.h"
#include "emulation/air.h"
#include "log/run_description.h"

#include <gnuradio/block.h>

namespace gr::rendezvous {

//! An emulator's ports sync_in, sync_out and links, with a referee behind them.
class referee_ports
{
public:
    //! \p medium is given the informed jammer's channels. It must outlive this.
    referee_ports(gr::block& block,
                  const gr::logger_ptr& logger,
                  air& medium,
                  emulator_settings settings);

    //! Call from the block's start().
    void start();

    //! Call with each node's first plan. \throws std::invalid_argument if it is miswired
    void check(int port, const slot_plan& plan);

    //! Tells the logger of the model, and of the nodes if they have changed.
    void announce(std::uint64_t from_trial, bool with_nodes);

    bool has_failed() const { return d_failed; }

private:
    void on_sync(const pmt::pmt_t& received);
    void begin();
    void rule();
    void show_links(const referee::ruling& ruling);
    run_description described(bool with_nodes);

    gr::block& d_block;
    air& d_air;
    emulator_settings d_settings;
    message_outlet d_sync_out;
    message_outlet d_links_out;
    std::int64_t d_first_node_id = 0;
    bool d_begun = false;
    bool d_finished = false;
    bool d_failed = false;
    std::map<std::int64_t, node_description> d_introduced;
    std::optional<referee> d_referee;
};

} // namespace gr::rendezvous
