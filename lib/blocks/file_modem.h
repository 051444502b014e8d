// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/frame_trailer.h"

#include <gnuradio/rendezvous/packet_modem.h>

namespace gr::rendezvous {

//! What the commands for files need of every packet modem. Exported for the bindings, and
//! not part of the API.
class RENDEZVOUS_API file_modem : public packet_modem
{
public:
    //! Call before it starts.
    virtual void set_role(transfer_role role) = 0;

    //! Fails the transfer. It tells the peer, and then ends its node.
    virtual void give_up() = 0;

    //! With its cause in words.
    virtual std::pair<transfer_fault, std::string> fault() const = 0;
};

} // namespace gr::rendezvous
