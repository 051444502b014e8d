// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/scheduler_internals.h"
#include "messages/messages.h"
#include "messages/symbols.h"
#include "phy/beacon_scanner.h"

#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/beacon_monitor.h>

namespace gr::rendezvous {
namespace {

class beacon_monitor_impl : public beacon_monitor
{
public:
    explicit beacon_monitor_impl(double sample_rate)
        : gr::sync_block("beacon_monitor",
                         io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(0, 0, 0)),
          d_sample_rate(sample_rate)
    {
        check_range("sample_rate", sample_rate, 1.0, 1e10);
        message_port_register_out(port::beacon());
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        // GNU Radio ends a sink, and its subscribers, as soon as a finished stream is
        // empty. Holding the last sample back leaves a call in which to search the rest.
        const auto [waiting, done] = input_state();
        const bool ended = done && waiting == noutput_items;
        const int taken = ended ? noutput_items : std::min(noutput_items, waiting - 1);
        publish(d_scanner.push(static_cast<const gr_complex*>(input_items[0]), taken));
        if (ended) {
            publish(d_scanner.flush());
        } else if (taken == 0) {
            wait_for_news(*this);
        }
        return taken;
    }

private:
    //! The samples waiting, which may be more than work() is given, and whether they are
    //! the last.
    std::pair<int, bool> input_state()
    {
        const buffer_reader_sptr input = detail()->input(0);
        const gr::thread::scoped_lock lock(*input->mutex());
        return { input->items_available(), input->done() };
    }

    void publish(const std::vector<detection>& beacons)
    {
        for (const detection& beacon : beacons) {
            message_port_pub(port::beacon(), message::encode(beacon, d_sample_rate));
        }
    }

    double d_sample_rate;
    beacon_scanner d_scanner;
};

} // namespace

beacon_monitor::sptr beacon_monitor::make(double sample_rate)
{
    return gnuradio::make_block_sptr<beacon_monitor_impl>(sample_rate);
}

} // namespace gr::rendezvous
