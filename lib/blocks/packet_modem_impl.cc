// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/file_modem.h"
#include "blocks/guarded.h"
#include "blocks/modem_wiring.h"
#include "blocks/packet_reports.h"
#include "blocks/scheduler_internals.h"
#include "messages/messages.h"
#include "messages/symbols.h"

#include <gnuradio/io_signature.h>
#include <atomic>
#include <mutex>
#include <random>

namespace gr::rendezvous {
namespace {

constexpr std::size_t most_unread_bytes = 1U << 24U;

class packet_modem_impl : public file_modem, public link_user
{
public:
    packet_modem_impl(const node_settings& settings,
                      modulation chosen,
                      std::int64_t queue_bytes,
                      std::optional<bool> reliable)
        : gr::block(
              "packet_modem", io_signature::make(0, 1, 1), io_signature::make(0, 1, 1)),
          d_longest(std::min(max_packet_bytes, queue_bytes)),
          d_patience(settings.wait_seconds),
          d_link(settings, chosen, queue_bytes, std::random_device()()),
          d_reports(d_logger, d_link, settings.wait_seconds)
    {
        d_link.outgoing().set_reliable(
            { reliable.value_or(false), reliable.value_or(true) });
        set_tag_propagation_policy(TPP_DONT);
        for (const auto& out : { port::data_out(), port::received(), port::lost() }) {
            message_port_register_out(out);
        }
        listen(port::send(), &packet_modem_impl::on_packet);
        listen(port::data_in(), &packet_modem_impl::on_burst);
        listen(port::ready(), &packet_modem_impl::on_ready);
        // GNU Radio would end it with any block that had sent it packets.
        set_msg_handler(port::system(), [this](const pmt::pmt_t& received) {
            const std::lock_guard lock(d_mutex);
            if (pmt::is_pair(received) && (d_node_has_ended || !d_can_send)) {
                d_node_has_ended = true;
                system_handler(received);
            }
        });
    }

    packet_counts counts() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_reports.counts();
    }

    transfer_status status() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_reports.status();
    }

    void set_role(transfer_role role) override
    {
        const std::lock_guard lock(d_mutex);
        d_link.reliable().purpose.role = role;
    }

    void give_up() override
    {
        const std::lock_guard lock(d_mutex);
        d_link.reliable().fail(transfer_fault::stopped);
    }

    std::pair<transfer_fault, std::string> fault() const override
    {
        const std::lock_guard lock(d_mutex);
        return { d_link.reliable().fault(), d_reports.cause() };
    }

    link_use on_slot(const link_news& news) override
    {
        const std::lock_guard lock(d_mutex);
        const link_use use = d_link.pass_slot(news);
        watch_reader();
        advance();
        return use;
    }

    // The node's messages are handled in its thread. Loopback, which outruns real time,
    // then neither misses turns nor piles up bursts.
    void post(pmt::pmt_t which, pmt::pmt_t received) override
    {
        if (pmt::eq(which, port::data_in()) || pmt::eq(which, port::ready()) ||
            (pmt::eq(which, port::send()) && d_thread_has_ended)) {
            dispatch_msg(which, received);
        } else {
            _post(which, received);
        }
    }

    bool check_topology(int inputs, int outputs) override
    {
        const std::lock_guard lock(d_mutex);
        d_has_input = inputs > 0;
        d_has_output = outputs > 0;
        d_buffers.look(d_holds_a_byte ? 1 : 0);
        return true;
    }

    bool start() override
    {
        d_keeper.keep(*this);
        const auto [sending, receiving] = check_wiring(*this);
        const std::lock_guard lock(d_mutex);
        d_bursts_out.start(*this, port::data_out());
        d_packets_out.start(*this, port::received());
        d_reports.start(*this);
        d_thread_has_ended = false;
        d_can_send = sending.empty();
        if (!sending.empty()) {
            d_logger->warn("this modem can send nothing: {:s}", sending);
        }
        if (!receiving.empty()) {
            d_logger->warn("this modem can receive nothing: {:s}", receiving);
        }
        link_purpose& purpose = d_link.reliable().purpose;
        purpose.sends_stream = d_has_input;
        purpose.takes_stream = d_has_output;
        purpose.listens = d_has_output || d_packets_out.is_connected();
        if (d_buffers.start(*this)) {
            note_lost_bytes();
        }
        d_written = d_buffers.written();
        d_read_at = std::chrono::steady_clock::now();
        d_holds_a_byte &= d_has_input && unread_items(*this, 0) > 0;
        return true;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        d_thread_has_ended = has_run_out(*this);
        if (!d_thread_has_ended || d_node_has_ended) {
            d_reports.sum_up(d_has_output, !d_unread.empty());
        } else if (d_has_output) {
            leave_as_reader_has();
        } else {
            // There was no byte to hold. The node's thread can do the rest.
            d_input_has_ended = true;
            if (d_packets_out.is_connected()) {
                d_logger->warn(
                    "bytes_in ran out as the flowgraph started, so GNU Radio has stopped "
                    "the blocks on the port received; use the port bytes_out instead");
            }
            advance();
        }
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 0);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        std::unique_lock lock(d_mutex);
        const int count =
            d_has_output ? std::min<int>(noutput_items, d_unread.size()) : 0;
        if (count > 0) {
            std::copy_n(
                d_unread.begin(), count, static_cast<std::uint8_t*>(output_items[0]));
            d_unread.erase(d_unread.begin(), d_unread.begin() + count);
            d_written += count;
        } else if (d_node_has_ended) {
            return WORK_DONE;
        }
        const bool has_read =
            d_has_input &&
            read(static_cast<const std::uint8_t*>(input_items[0]), ninput_items[0]);
        advance();
        lock.unlock();
        if (d_has_input && count == 0 && !has_read) {
            wait_for_news(*this);
        }
        return count;
    }

private:
    void listen(const pmt::pmt_t& name,
                void (packet_modem_impl::*handler)(const pmt::pmt_t&))
    {
        message_port_register_in(name);
        set_msg_handler(name, guarded(d_logger, name, [=](const auto& received) {
                            const std::lock_guard lock(d_mutex);
                            (this->*handler)(received);
                            advance();
                            if ((d_has_input || !d_unread.empty()) &&
                                !d_thread_has_ended) {
                                _post(port::system(), pmt::PMT_T); // wakes work()
                            }
                        }));
    }

    void leave_as_reader_has()
    {
        if (d_link.reliable().is_fed() &&
            (!d_unread.empty() || d_buffers.downstream().unread > 0)) {
            d_link.reliable().fail(transfer_fault::left);
        }
        d_link.set_read(true);
        leave();
    }

    // By the host's clock, as loopback may be far faster than any reader.
    void watch_reader()
    {
        if (!d_has_output || d_link.has_left() || !d_link.reliable().is_fed()) {
            return;
        }
        const bool has_written_all = d_unread.empty() && d_buffers.written() == d_written;
        const auto [unread, read, has_ended] = d_buffers.downstream();
        // GNU Radio ends this block for that only once its buffer is full.
        if (has_ended && d_link.incoming().has_ended()) {
            leave_as_reader_has();
            return;
        }
        const bool has_read_all = has_written_all && unread == 0;
        d_link.set_read(has_read_all);
        const auto now = std::chrono::steady_clock::now();
        if (has_read_all || std::exchange(d_read, read + d_written) != read + d_written) {
            d_read_at = now;
        } else if (now - d_read_at > d_patience) {
            d_link.reliable().fail(transfer_fault::unread);
        }
    }

    void note_lost_bytes()
    {
        if (d_link.reliable().is_bound() ||
            (d_has_input && d_link.outgoing().reliable().stream)) {
            d_link.reliable().fail(transfer_fault::lock);
            d_unread.clear(); // they would follow a gap
        } else {
            d_logger->warn("GNU Radio emptied its buffers in the restart, and bytes on "
                           "their way to bytes_in or from bytes_out are lost");
        }
    }

    // The last byte is left in the buffer, as GNU Radio ends a sink that has read all.
    bool read(const std::uint8_t* bytes, int available)
    {
        const int held = d_holds_a_byte ? 1 : 0;
        const auto taken = static_cast<int>(
            d_link.outgoing().add_stream(bytes + held, available - held));
        if (taken > 0) {
            consume(0, held + taken - 1);
            d_holds_a_byte = true;
        } else {
            d_input_has_ended = input_has_ended(*this, 0, held);
        }
        return taken > 0;
    }

    void on_packet(const pmt::pmt_t& received)
    {
        if (!pmt::is_pair(received) || !pmt::is_u8vector(pmt::cdr(received))) {
            d_reports.add_dropped("malformed", "send expected a PDU of bytes");
        } else if (pmt::length(pmt::cdr(received)) > d_longest) {
            d_reports.add_dropped("too_long",
                                  "a packet is longer than " + std::to_string(d_longest) +
                                      " bytes");
        } else if (d_link.has_ended() || d_link.has_left()) {
            d_reports.add_dropped("ended", "a packet came after the stream's end");
        } else if (!d_link.outgoing().add(pmt::u8vector_elements(pmt::cdr(received)))) {
            d_reports.add_dropped(
                "queue_full",
                "the queue is full, as there is no link or packets come faster than the "
                "link can send them; raise queue_bytes, or use the port bytes_in, which "
                "waits for room");
        }
    }

    void on_ready(const pmt::pmt_t& received)
    {
        if (pmt::is_eof_object(received)) {
            if (!std::exchange(d_node_has_ended, true) && d_thread_has_ended &&
                !d_has_output) {
                d_reports.sum_up(false, false);
            }
            _post(port::system(), pmt::cons(key::done(), pmt::from_long(1)));
            return;
        }
        // One burst at a time is enough, and the later it is made the more it can carry.
        const message::invitation room = message::parse_invitation(received);
        d_room_samples = room.waiting == 0 ? room.samples : 0;
        d_reports.watch_wait(true);
    }

    void on_burst(const pmt::pmt_t& received)
    {
        const auto frames = d_modem.demodulate(message::parse_data(received).samples);
        const dictionary meta(pmt::is_dict(pmt::car(received)) ? pmt::car(received)
                                                               : pmt::make_dict());
        const packet_queue::kinds reliable = d_link.outgoing().reliable();
        d_link.reliable().set_full(d_unread.size() > most_unread_bytes / 2);
        const packet_link::news news = d_link.hear(
            frames,
            meta.has(key::node_id()) ? meta.get<std::uint32_t>(key::node_id()) : 0,
            meta.has(key::snr_db()) ? meta.get<double>(key::snr_db()) : 0.0);
        if (d_link.reliable().peer_is_of_release_1_2() && d_link.reliable().has_match() &&
            (reliable.packets || (reliable.stream && (d_has_input || d_has_output)))) {
            d_logger->warn("the peer runs release 1.2, so nothing is sent twice, and "
                           "bytes may be lost; run the same release on both");
        }
        if (news.damaged) {
            d_reports.add_damaged(*news.damaged);
        }
        if (news.missed > 0) {
            d_reports.add_missed(
                news.missed,
                "missed",
                "some of the peer's packets did not arrive, and are not sent again");
        }
        if (news.has_restarted && d_has_output) {
            d_logger->warn(
                "the peer was started again in mid-stream, or another node has taken its "
                "place; the new bytes follow the old ones in the stream");
        }
        if (news.peer_has_missed && d_has_input) {
            d_reports.warn_once("the peer has missed some of the stream");
        }
        for (const numbered_packet& packet : news.packets) {
            deliver(packet, meta);
        }
    }

    void deliver(const numbered_packet& packet, dictionary meta)
    {
        const byte_string& bytes = packet.bytes;
        if (d_unread.size() + bytes.size() > most_unread_bytes) {
            d_reports.add_missed(1, "unread", "bytes_out is not being read");
            return;
        }
        if (d_has_output) {
            d_unread.insert(d_unread.end(), bytes.begin(), bytes.end());
            d_link.set_read(false);
        }
        d_reports.add_received(bytes.size());
        meta.add(key::missed(), d_reports.counts().missed)
            .add(key::number(), packet.number);
        d_packets_out.send(
            pmt::cons(meta.pmt(), pmt::init_u8vector(bytes.size(), bytes)));
    }

    void send(const std::vector<planned_frame>& frames)
    {
        std::vector<gr_complex> burst;
        for (const auto& [bytes, name, samples] : frames) {
            d_modem.add_frame(burst, bytes, name, samples);
        }
        d_bursts_out.send(
            pmt::cons(pmt::make_dict(), pmt::init_c32vector(burst.size(), burst)));
    }

    void advance()
    {
        if (d_link.has_left()) {
            return;
        }
        if (!d_link.has_ended() && d_link.has_sent_all() &&
            (d_has_input ? d_input_has_ended : d_has_output && d_link.has_taken_all())) {
            d_link.end();
        }
        d_link.check_parting();
        if (d_room_samples > 0) {
            if (const auto frames = d_link.next_frames(d_room_samples); !frames.empty()) {
                send(frames);
                d_room_samples = 0;
            }
        }
        d_reports.watch_wait(d_room_samples > 0);
        if (d_has_input && d_link.has_ended() && d_link.has_given_up()) {
            d_reports.warn_once("the peer has not confirmed the end of the stream");
        }
        if (d_link.reliable().fault() != transfer_fault::none) {
            wind_up();
        } else if (is_done()) {
            leave();
        }
    }

    // With no stream to end, it goes on to the next transfer.
    void wind_up()
    {
        d_reports.note_fault();
        if (!d_link.reliable().has_told_peer()) {
            return;
        }
        if (d_has_input || d_has_output) {
            leave();
        } else {
            d_reports.note_renewal();
            d_link.renew();
        }
    }

    bool is_done() const
    {
        const bool listens =
            (d_has_output || d_packets_out.is_connected()) && !d_thread_has_ended;
        return ((d_has_input || d_has_output) && d_link.peer_has_left()) ||
               (d_link.has_ended() && (d_link.is_confirmed() || d_link.has_given_up()) &&
                (!listens || d_link.has_taken_all()));
    }

    void leave()
    {
        if (d_link.has_left()) {
            return;
        }
        if (d_link.reliable().fault() == transfer_fault::none && d_link.peer_has_left() &&
            !d_link.has_ended() && (d_has_input || !d_link.outgoing().empty())) {
            d_logger->warn("the peer has left before all was sent");
        }
        for (const auto& farewell : d_link.leave()) {
            send({ farewell });
        }
        d_bursts_out.send(pmt::PMT_EOF);
    }

    const std::size_t d_longest;
    const std::chrono::duration<double> d_patience;
    std::atomic<bool> d_thread_has_ended = false;
    detail_keeper d_keeper;
    mutable std::mutex d_mutex; //!< for all that follows
    packet_link d_link;
    packet_reports d_reports;
    burst_modem d_modem;
    stream_watch d_buffers;
    // These only queue a message, so no block's code runs under the lock.
    message_outlet d_bursts_out;
    message_outlet d_packets_out;
    std::int64_t d_room_samples = 0;
    std::deque<std::uint8_t> d_unread;
    std::uint64_t d_written = 0;
    std::uint64_t d_read = 0; //!< downstream, when the reader was last seen to work
    std::chrono::steady_clock::time_point d_read_at;
    bool d_can_send = true;
    bool d_has_input = false;
    bool d_has_output = false;
    bool d_holds_a_byte = false;
    bool d_input_has_ended = false;
    bool d_node_has_ended = false;
};

} // namespace

packet_modem::sptr packet_modem::make(const node_settings& settings,
                                      rendezvous::modulation modulation,
                                      std::int64_t queue_bytes,
                                      std::optional<bool> reliable)
{
    settings.validate();
    if (settings.goal != goal::hold) {
        reject("goal", "must be hold for a node with a packet modem");
    }
    check_range("modulation", static_cast<int>(modulation), 0, frame::modes.size());
    check_range("queue_bytes", static_cast<double>(queue_bytes), 1, 1 << 30);
    return gnuradio::make_block_sptr<packet_modem_impl>(
        settings, modulation, queue_bytes, reliable);
}

} // namespace gr::rendezvous
