// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_input.h"
#include "blocks/pending_output.h"
#include "blocks/plan_queue.h"
#include "blocks/referee_ports.h"
#include "blocks/scheduler_internals.h"
#include "blocks/stall_watch.h"
#include "emulation/wiring_checks.h"
#include "messages/messages.h"
#include "messages/symbols.h"
#include "model/combinations.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/channel_emulator.h>
#include <mutex>

namespace gr::rendezvous {
namespace {

class channel_emulator_impl : public channel_emulator, public own_source
{
public:
    channel_emulator_impl(const channel_model& model,
                          const emulator_settings& settings,
                          int nodes)
        : gr::block("channel_emulator",
                    io_signature::make(nodes, nodes, sizeof(gr_complex)),
                    io_signature::make(nodes, nodes + 1, sizeof(gr_complex))),
          d_settings(settings),
          d_channels(model.channels()),
          d_count(nodes),
          d_air(model, settings),
          d_referee(*this, d_logger, d_air, settings)
    {
        set_tag_propagation_policy(TPP_DONT);
        // Each call of work() wakes every node, so it should hand out a whole lead. The
        // setter for this would print to standard output.
        if (nodes > 2) {
            d_min_output_buffer.assign(nodes + 1, 1L << 14U);
        }
        for (int node = 0; node < d_count; node++) {
            node_state& own = d_nodes.emplace_back(d_air.bursts(node));
            own.port = pmt::intern("plan" + std::to_string(node));
            message_port_register_in(own.port);
            set_msg_handler(own.port, own.queue.handler(d_logger, own.port));
        }
        message_port_register_out(port::events());
        message_port_register_out(port::slots());
    }

    void set_model(const channel_model& model) override
    {
        if (model.channels() != d_channels) {
            reject("channels", "must stay at " + std::to_string(d_channels));
        }
        check_emulator_settings(model, d_settings);
        const std::lock_guard lock(d_model_mutex);
        d_next_model = model;
    }

    bool check_topology(int /*ninputs*/, int noutputs) override
    {
        if (noutputs <= d_count) {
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
        for (int node = 0; node < d_count; node++) {
            d_nodes[node].input.recover(*this, node);
            d_nodes[node].fed_directly &= is_fed_directly(*this, node);
            d_nodes[node].stamper.start(*this, node);
            if (!d_nodes[node].fed_directly) {
                for (node_state& each : d_nodes) {
                    each.stamper.stamp_always();
                }
            }
        }
        d_referee.start();
        if (std::exchange(d_begun, true)) {
            attempt([this] { resume(); });
        }
        return true;
    }

    bool stop() override
    {
        unread_input::save(*this);
        if (d_count > 2) {
            keep_large_buffers(*this);
        }
        return true;
    }

    // Input is needed only when there is nothing else to do, and then from the node that
    // is holding things up. A message wakes the block too.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 0);
        if (!has_ended()) {
            attempt([this] { take_plans(); });
        }
        if (!has_work() && d_band_slot.empty() && !has_ended() && !break_stall()) {
            required[awaited_input()] = 1;
        }
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (has_ended()) {
            return WORK_DONE;
        }
        d_stall.progress();
        attempt([&] {
            take_plans();
            for (int node = 0; node < d_count; node++) {
                take_bursts(node, input_items[node], ninput_items[node]);
            }
        });
        if (d_failed) {
            return WORK_DONE;
        }
        for (int node = 0; node < d_count; node++) {
            produce(
                node,
                emit(node, static_cast<gr_complex*>(output_items[node]), noutput_items));
        }
        if (d_band) {
            produce(d_count, d_band_slot.send(output_items[d_count], noutput_items));
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    struct node_state {
        explicit node_state(burst_feed& feed) : input(feed) {}

        burst_input input;
        pmt::pmt_t port; //!< of its plans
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
        } catch (const std::exception& error) {
            message::report_failure(*this, error.what());
            d_failed = true;
        }
    }

    bool has_ended() const
    {
        return d_failed || d_referee.has_failed() ||
               std::any_of(d_nodes.begin(), d_nodes.end(), [](const node_state& node) {
                   return node.queue.ended;
               });
    }

    bool has_work() const
    {
        for (int node = 0; node < d_count; node++) {
            const node_state& state = d_nodes[node];
            if (!state.slot.empty() || d_air.can_render(node)) {
                return true;
            }
        }
        return false;
    }

    bool has_input(int node) const { return unread_items(*this, node) > 0; }

    //! If several are awaited, any will do. A burst that has lost samples ends only when
    //! the next comes, and that is not planned until the other nodes' earlier ones are
    //! in.
    int awaited_input() const
    {
        if (const auto last = straggler()) {
            return *last;
        }
        int awaited = d_count - 1;
        for (int node = d_count - 1; node >= 0; node--) {
            if (d_air.awaits_samples(node)) {
                awaited = node;
                if (has_input(node)) {
                    break;
                }
            }
        }
        return awaited;
    }

    //! Each call of work() wakes every node, so a network waits for the last of the
    //! bursts of its earliest slot. None of those depends on a later one.
    std::optional<int> straggler() const
    {
        std::uint64_t earliest = UINT64_MAX;
        for (int node = 0; node < d_count; node++) {
            if (d_count == 2 || !d_nodes[node].fed_directly) {
                return std::nullopt;
            }
            earliest = std::min(earliest, d_air.slots_sent(node));
        }
        for (int node = 0; node < d_count; node++) {
            if (d_air.slots_sent(node) == earliest && !has_input(node)) {
                return node;
            }
        }
        return std::nullopt;
    }

    void drain(const pmt::pmt_t& name)
    {
        while (const pmt::pmt_t waiting = delete_head_nowait(name)) {
            dispatch_msg(name, waiting);
        }
    }

    //! The bursts that were inside other blocks at a restart are gone.
    void resume()
    {
        for (const node_state& node : d_nodes) {
            drain(node.port);
        }
        take_plans();
        for (int node = 0; node < d_count; node++) {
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
        for (int node = 0; node < d_count; node++) {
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
            std::vector<bool> planned;
            for (const node_state& node : d_nodes) {
                planned.push_back(node.first_plan.has_value());
            }
            d_logger->warn("stalled for {:g} s: {:s}",
                           stall_watch::limit_seconds,
                           explain_stall(d_air, planned));
        }
        return freed;
    }

    void take_plans()
    {
        if (const std::lock_guard lock(d_model_mutex); d_next_model) {
            d_air.set_model(*std::exchange(d_next_model, std::nullopt));
        }
        for (int node = 0; node < d_count; node++) {
            for (auto& plans = d_nodes[node].queue.plans; !plans.empty();
                 plans.pop_front()) {
                const slot_plan& plan = plans.front();
                if (!d_nodes[node].first_plan) {
                    meet_node(node, plan);
                }
                if (d_air.add_plan(node, plan)) {
                    d_referee.announce(plan.trial + (plan.linked_to != 0 ? 1 : 0), false);
                }
                if (d_watched && node < 2) {
                    show_slot(node, plan);
                }
            }
        }
        d_air.jam();
    }

    void meet_node(int node, const slot_plan& plan)
    {
        drain(port::sync_in()); // it introduced itself before it planned
        d_referee.check(node, plan);
        for (const node_state& other : d_nodes) {
            const std::string problem = !other.first_plan ? ""
                                        : &other == &d_nodes[0]
                                            ? compare_nodes(*other.first_plan, plan)
                                            : compare_nodes(plan, *other.first_plan);
            if (!problem.empty()) {
                d_logger->warn("{:s}", problem);
                break;
            }
        }
        d_nodes[node].first_plan = plan;
    }

    void take_bursts(int node, const void* samples, int count)
    {
        if (count > 0) {
            get_tags_in_window(d_tags, node, 0, count);
            d_nodes[node].input.add(samples, count, d_tags, nitems_read(node));
            consume(node, count);
        }
        d_air.claim_bursts(node);
        d_nodes[node].input.report_foreign(*d_logger);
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
               (node != 0 || d_band_slot.empty())) {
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

    const emulator_settings d_settings;
    const std::size_t d_channels;
    const int d_count; //!< of nodes
    air d_air;
    referee_ports d_referee;
    std::vector<tag_t> d_tags;
    std::deque<node_state> d_nodes;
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
    settings.validate();
    check_combinations({ &model, nullptr, &settings, {}, level::loopback });
    return gnuradio::make_block_sptr<channel_emulator_impl>(
        model, settings, static_cast<int>(settings.nodes));
}

} // namespace gr::rendezvous
