// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/dictionary.h"

namespace gr::rendezvous::port {
RENDEZVOUS_SYMBOL(beacon)
RENDEZVOUS_SYMBOL(command)
RENDEZVOUS_SYMBOL(events)
RENDEZVOUS_SYMBOL(link)
RENDEZVOUS_SYMBOL(plan)
RENDEZVOUS_SYMBOL(plan0)
RENDEZVOUS_SYMBOL(plan1)
RENDEZVOUS_SYMBOL(result)
RENDEZVOUS_SYMBOL(sync_in)
RENDEZVOUS_SYMBOL(sync_out)
RENDEZVOUS_SYMBOL(system)
} // namespace gr::rendezvous::port

namespace gr::rendezvous::key {
RENDEZVOUS_SYMBOL(censored)
RENDEZVOUS_SYMBOL(cfo_hz)
RENDEZVOUS_SYMBOL(channel)
RENDEZVOUS_SYMBOL(done)
RENDEZVOUS_SYMBOL(error)
RENDEZVOUS_SYMBOL(from_trial)
RENDEZVOUS_SYMBOL(heard_by)
RENDEZVOUS_SYMBOL(link_time)
RENDEZVOUS_SYMBOL(linked)
RENDEZVOUS_SYMBOL(network_id)
RENDEZVOUS_SYMBOL(node_id)
RENDEZVOUS_SYMBOL(p)
RENDEZVOUS_SYMBOL(packet_len)
RENDEZVOUS_SYMBOL(peer_id)
RENDEZVOUS_SYMBOL(restart)
RENDEZVOUS_SYMBOL(settings)
RENDEZVOUS_SYMBOL(slot)
RENDEZVOUS_SYMBOL(snr_db)
RENDEZVOUS_SYMBOL(time)
RENDEZVOUS_SYMBOL(trial)
RENDEZVOUS_SYMBOL(ttr)
RENDEZVOUS_SYMBOL(tx_time)
} // namespace gr::rendezvous::key
