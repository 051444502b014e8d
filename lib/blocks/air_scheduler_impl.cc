// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/scheduler_block.h"
#include "link/air_controller.h"

namespace gr::rendezvous {
namespace {

class air_scheduler_impl : public scheduler_block
{
public:
    air_scheduler_impl(const policy& hopping, const node_settings& settings)
        : gr::block(
              "hop_scheduler", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          scheduler_block(settings),
          d_policy(hopping),
          d_node(hopping, d_settings)
    {
    }

    void set_policy(const policy& /*hopping*/) override { refuse_changes(); }

    bool start() override
    {
        if (!d_begun) {
            publish(message::settings_event{
                0, { "", { { d_settings, d_policy } }, {}, {}, {} } });
        }
        return scheduler_block::start();
    }

    // The two nodes end at different times, and a logger that they share waits for both.
    bool stop() override
    {
        publish(message::stopped_event{ static_cast<std::uint32_t>(node_id()) });
        return true;
    }

private:
    static void refuse_changes()
    {
        reject("sync",
               "trials agreed over the air keep their timetable and their policy");
    }

    void on_wake() override
    {
        if (d_ended) {
            end_flowgraph();
        } else if (!std::exchange(d_begun, true)) {
            for (std::int64_t slot = 0; slot < d_settings.lead_slots; slot++) {
                publish(d_node.plan());
            }
        }
    }

    void on_result(slot_result result) override
    {
        if (d_ended) {
            return;
        }
        // A report of lost samples was sent before this result, but to another queue.
        drain(port::status());
        try {
            for (const trial_record& record : d_node.close(result)) {
                publish(message::trial_event{ static_cast<std::uint32_t>(node_id()),
                                              record });
            }
            d_ended = d_node.complete();
        } catch (const std::runtime_error& error) {
            report_failure(error.what());
            d_ended = true;
        }
        if (d_ended) {
            end_flowgraph();
        } else {
            publish(d_node.plan());
        }
    }

    void on_status(const pmt::pmt_t& received) override
    {
        d_node.note(message::parse_status(received));
    }

    void on_command(const pmt::pmt_t& /*received*/) override { refuse_changes(); }

    policy d_policy;
    air_controller d_node;
    bool d_begun = false;
    bool d_ended = false;
};

} // namespace

hop_scheduler::sptr make_air_scheduler(const policy& hopping,
                                       const node_settings& settings)
{
    return gnuradio::make_block_sptr<air_scheduler_impl>(hopping, settings);
}

} // namespace gr::rendezvous
