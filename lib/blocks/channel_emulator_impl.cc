// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_input.h"
#include "blocks/pending_output.h"
#include "blocks/plan_queue.h"
#include "blocks/scheduler_internals.h"
#include "blocks/stall_watch.h"
#include "emulation/wiring_checks.h"
#include "messages/messages.h"
#include "messages/symbols.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/channel_emulator.h>
#include <mutex>

namespace gr::rendezvous {
namespace {

class channel_emulator_impl : public channel_emulator, public own_source
{
public:
    channel_emulator_impl(const channel_model& model, const emulator_settings& settings)
        : gr::block("channel_emulator",
                    io_signature::make(2, 2, sizeof(gr_complex)),
                    io_signature::make(2, 3, sizeof(gr_complex))),
          d_settings(settings),
          d_channels(model.channels()),
          d_air(model, settings),
          d_inputs{ burst_input(d_air.bursts(0)), burst_input(d_air.bursts(1)) }
    {
        set_tag_propagation_policy(TPP_DONT);
        for (const int node : { 0, 1 }) {
            const pmt::pmt_t& name = node == 0 ? port::plan0() : port::plan1();
            message_port_register_in(name);
            set_msg_handler(name, d_nodes[node].queue.handler(d_logger, name));
        }
        message_port_register_out(port::events());
        message_port_register_out(port::slots());
    }

    void set_model(const channel_model& model) override
    {
        if (model.channels() != d_channels) {
            reject("channels", "must stay at " + std::to_string(d_channels));
        }
        check_states(model, d_settings);
        const std::lock_guard lock(d_model_mutex);
        d_next_model = model;
    }

    bool check_topology(int /*ninputs*/, int noutputs) override
    {
        if (noutputs <= band_port) {
            d_band.reset();
            d_band_slot.discard();
        } else if (d_channels > band_view::max_channels) {
            reject("wideband",
                   "shows at most " + std::to_string(band_view::max_channels) +
                       " channels");
        } else {
            d_band.emplace(d_channels);
        }
        return true;
    }

    bool start() override
    {
        d_watched = !pmt::is_null(message_subscribers(port::slots()));
        d_stall.progress();
        for (const int node : { 0, 1 }) {
            d_inputs[node].recover(*this, node);
            d_nodes[node].fed_directly &= is_fed_directly(*this, node);
            d_nodes[node].stamper.start(*this, node);
            if (!d_nodes[node].fed_directly) {
                d_nodes[0].stamper.stamp_always();
                d_nodes[1].stamper.stamp_always();
            }
        }
        if (!std::exchange(d_begun, true)) {
            announce(0);
        } else {
            attempt([this] { resume(); });
        }
        return true;
    }

    bool stop() override
    {
        unread_input::save(*this);
        return true;
    }

    // Input is needed only when there is nothing else to do, and then from the node that
    // is holding things up. A message wakes the block too.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required = { 0, 0 };
        if (!has_work(0) && !has_work(1) && d_band_slot.empty() && !d_failed &&
            !break_stall()) {
            required[awaited_input()] = 1;
        }
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_failed || d_nodes[0].queue.ended || d_nodes[1].queue.ended) {
            return WORK_DONE;
        }
        d_stall.progress();
        attempt([&] {
            take_plans();
            for (const int node : { 0, 1 }) {
                take_bursts(node, input_items[node], ninput_items[node]);
            }
        });
        if (d_failed) {
            return WORK_DONE;
        }
        for (const int node : { 0, 1 }) {
            produce(
                node,
                emit(node, static_cast<gr_complex*>(output_items[node]), noutput_items));
        }
        if (d_band) {
            produce(band_port, d_band_slot.send(output_items[band_port], noutput_items));
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    static constexpr int band_port = 2;

    struct node_state {
        plan_queue queue;
        std::optional<slot_plan> first_plan;
        pending_output slot;
        slot_stamper stamper;
        bool fed_directly = true;
    };

    template <class Action>
    void attempt(Action action)
    {
        try {
            action();
        } catch (const std::invalid_argument& error) {
            message::report_failure(*this, error.what());
            d_failed = true;
        }
    }

    bool has_work(int node) const
    {
        const node_state& state = d_nodes[node];
        return state.queue.ended || !state.queue.plans.empty() || !state.slot.empty() ||
               d_air.can_render(node);
    }

    //! If both are awaited, either will do. A burst that has lost samples ends only when
    //! the next comes, and that is not planned until the other node's earlier ones are
    //! in.
    int awaited_input() const
    {
        if (!d_air.awaits_samples(0)) {
            return 1;
        }
        const buffer_reader_sptr second = detail()->input(1);
        const gr::thread::scoped_lock lock(*second->mutex());
        return d_air.awaits_samples(1) && second->items_available() > 0 ? 1 : 0;
    }

    //! The bursts that were inside other blocks at a restart are gone.
    void resume()
    {
        for (const pmt::pmt_t& name : { port::plan0(), port::plan1() }) {
            while (const pmt::pmt_t waiting = delete_head_nowait(name)) {
                dispatch_msg(name, waiting);
            }
        }
        take_plans();
        for (const int node : { 0, 1 }) {
            d_air.claim_bursts(node);
            if (!d_nodes[node].fed_directly) {
                d_air.give_up_bursts(node);
            }
        }
    }

    //! Returns whether there is work again.
    bool break_stall()
    {
        constexpr double tail_seconds = 0.2;
        const double idle = d_stall.seconds_idle();
        bool freed = false;
        for (const int node : { 0, 1 }) {
            if (idle > tail_seconds && !d_nodes[node].fed_directly &&
                d_air.bursts(node).do_without_tails()) {
                d_logger->warn(
                    "a block on tx{:d} holds back the last few samples of each burst, so "
                    "bursts go out without them; end any data with zeros",
                    node);
                freed = true;
            }
        }
        if (idle > stall_watch::limit_seconds && !std::exchange(d_stall_reported, true)) {
            d_logger->warn("stalled for {:g} s: {:s}",
                           stall_watch::limit_seconds,
                           explain_stall(d_air,
                                         { d_nodes[0].first_plan.has_value(),
                                           d_nodes[1].first_plan.has_value() }));
        }
        return freed;
    }

    void take_plans()
    {
        if (const std::lock_guard lock(d_model_mutex); d_next_model) {
            d_air.set_model(*std::exchange(d_next_model, std::nullopt));
        }
        for (const int node : { 0, 1 }) {
            for (auto& plans = d_nodes[node].queue.plans; !plans.empty();
                 plans.pop_front()) {
                const slot_plan& plan = plans.front();
                if (!d_nodes[node].first_plan) {
                    meet_node(node, plan);
                }
                if (d_air.add_plan(node, plan)) {
                    announce(plan.trial + (plan.linked_to != 0 ? 1 : 0));
                }
                if (d_watched) {
                    show_slot(node, plan);
                }
            }
        }
    }

    void meet_node(int node, const slot_plan& plan)
    {
        d_nodes[node].first_plan = plan;
        if (d_nodes[1 - node].first_plan) {
            const std::string problem =
                compare_nodes(*d_nodes[0].first_plan, *d_nodes[1].first_plan);
            if (!problem.empty()) {
                d_logger->warn("{:s}", problem);
            }
        }
    }

    void take_bursts(int node, const void* samples, int count)
    {
        if (count > 0) {
            get_tags_in_window(d_tags, node, 0, count);
            d_inputs[node].add(samples, count, d_tags, nitems_read(node));
            consume(node, count);
        }
        d_air.claim_bursts(node);
        d_inputs[node].report_foreign(*d_logger);
    }

    //! Publishes a slot once both nodes have planned it.
    void show_slot(int node, const slot_plan& plan)
    {
        constexpr std::size_t most_channels = 64;
        dictionary& items = d_unshown[plan.slot];
        items.add(node == 0 ? key::channel0() : key::channel1(), plan.channel)
            .add(node == 0 ? key::node_id0() : key::node_id1(), plan.node_id);
        if (node == 0) {
            const auto r = d_air.chances(plan, most_channels);
            items.add(key::r(), pmt::init_f32vector(r.size(), r))
                .add(key::trial_slot(), plan.trial_slot)
                .add(key::trial(), plan.trial)
                .add(key::slot(), plan.slot);
        }
        if (items.has(key::channel0()) && items.has(key::channel1())) {
            message_port_pub(port::slots(), items.pmt());
            d_unshown.erase(plan.slot);
        }
    }

    int emit(int node, gr_complex* out, int room)
    {
        pending_output& slot = d_nodes[node].slot;
        int produced = slot.send(out, room);
        while (produced < room && d_air.can_render(node) &&
               (node == 1 || d_band_slot.empty())) {
            if (node == 0 && d_band) {
                d_air.render_band(*d_band, d_band_slot.refill());
            }
            if (const auto mark = d_air.sense(node)) {
                add_item_tag(node,
                             nitems_written(node) + produced,
                             key::rendezvous_busy(),
                             message::encode(*mark));
            }
            const slot_stamp stamp = d_air.render(node, slot.refill());
            if (d_nodes[node].stamper.wants(stamp)) {
                add_item_tag(node,
                             nitems_written(node) + produced,
                             key::rendezvous_slot(),
                             message::encode(stamp));
            }
            produced += slot.send(out + produced, room - produced);
        }
        return produced;
    }

    void announce(std::uint64_t from_trial)
    {
        const emulator_description self{ d_air.model(), d_settings };
        message_port_pub(
            port::events(),
            message::encode(message::settings_event{ from_trial, { "", {}, self, {} } }));
    }

    const emulator_settings d_settings;
    const std::size_t d_channels;
    air d_air;
    std::array<burst_input, 2> d_inputs;
    std::vector<tag_t> d_tags;
    std::array<node_state, 2> d_nodes;
    std::optional<band_view> d_band;
    pending_output d_band_slot;
    stall_watch d_stall;
    bool d_stall_reported = false;
    bool d_failed = false;
    bool d_begun = false;
    bool d_watched = false;
    std::map<std::uint64_t, dictionary> d_unshown; //!< by slot
    std::mutex d_model_mutex;
    std::optional<channel_model> d_next_model;
};

} // namespace

channel_emulator::sptr channel_emulator::make(const channel_model& model,
                                              const emulator_settings& settings)
{
    return gnuradio::make_block_sptr<channel_emulator_impl>(model, settings);
}

} // namespace gr::rendezvous
