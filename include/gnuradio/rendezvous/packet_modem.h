// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/rendezvous/modulation.h>
#include <gnuradio/rendezvous/node_settings.h>
#include <optional>

namespace gr::rendezvous {

//! What has become of packets so far.
struct packet_counts {
    std::uint64_t waiting = 0;  //!< packets that wait to be sent
    std::uint64_t sent = 0;     //!< given to the node
    std::uint64_t dropped = 0;  //!< refused here, as too long or for a full queue
    std::uint64_t received = 0; //!< packets received from the peer
    std::uint64_t missed = 0;   //!< sent by the peer, and not delivered
};

//! The progress of a transfer.
struct transfer_status {
    std::uint64_t confirmed_bytes = 0; //!< reliable bytes that the peer has delivered
    std::uint64_t received_bytes = 0;  //!< bytes delivered here
    double seconds = 0.0;              //!< the time on the node's stream
    std::int64_t peer_id = 0;          //!< the peer, once a reliable transfer has begun
    //! Why a transfer failed or is unfinished, and how much of it is good; else empty.
    std::string error;
};

/*!
 * \brief Carries bytes over a held link, as the bursts of one node.
 *
 * A packet is delivered whole and checked, and in order. A reliable one is sent until it
 * arrives or the transfer fails; any other is sent once. Join \c data_out to the node's
 * \c data_in, and the node's \c data_out and \c ready to \c data_in and \c ready.
 *
 * - Message input \c send: PDUs of up to max_packet_bytes. Their metadata is not sent.
 * - Message output \c received: the peer's packets, as PDUs. Their metadata is that of
 *   the burst that ended them, with \c number, which counts the peer's packets from 0,
 *   and \c missed, which is how many of them have not been delivered so far.
 * - Message output \c lost: a dictionary (\c reason, \c packets) for each loss.
 * - An optional input stream of bytes is read only as fast as the link takes it.
 * - An optional output stream has the bytes of the packets received.
 *
 * A modem with a stream ends its node once its input has been sent, and the peer has
 * ended too if anything listens here; or once the peer has left.
 */
class RENDEZVOUS_API packet_modem : virtual public gr::block
{
public:
    //! A shared pointer to the block.
    using sptr = std::shared_ptr<packet_modem>;

    //! The longest packet, in bytes.
    static constexpr std::int64_t max_packet_bytes = 65535;
    //! The default size of the queue of packets that wait to be sent, in bytes.
    static constexpr std::int64_t default_queue_bytes = 1 << 20;

    /*!
     * Makes the block.
     * \param settings the node's settings, with the goal \c hold
     * \param modulation for sending; the modem receives any modulation
     * \param queue_bytes how many bytes from the port \c send may wait
     * \param reliable whether data is sent again until it arrives. By default a stream
     *        is reliable, and PDUs are not.
     * \throws std::invalid_argument naming the argument at fault
     */
    static sptr make(const node_settings& settings,
                     rendezvous::modulation modulation = modulation::automatic,
                     std::int64_t queue_bytes = default_queue_bytes,
                     std::optional<bool> reliable = std::nullopt);

    //! The packet counts so far. It is safe to call from any thread.
    virtual packet_counts counts() const = 0;
    //! The progress of the transfer. It is safe to call from any thread.
    virtual transfer_status status() const = 0;
};

} // namespace gr::rendezvous
