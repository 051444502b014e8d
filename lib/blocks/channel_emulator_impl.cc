// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_input.h"
#include "blocks/plan_queue.h"
#include "emulation/air.h"
#include "messages/messages.h"
#include "messages/symbols.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/channel_emulator.h>
#include <mutex>

namespace gr::rendezvous {
namespace {

class channel_emulator_impl : public channel_emulator
{
public:
    channel_emulator_impl(const channel_model& model, const emulator_settings& settings)
        : gr::block("channel_emulator",
                    io_signature::make(2, 2, sizeof(gr_complex)),
                    io_signature::make(2, 2, sizeof(gr_complex))),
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

    bool start() override
    {
        for (const int node : { 0, 1 }) {
            d_inputs[node].recover(*this, node);
            d_air.claim_bursts(node);
        }
        d_watched = !pmt::is_null(message_subscribers(port::slots()));
        if (!std::exchange(d_begun, true)) {
            announce(0);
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
        if (!has_work(0) && !has_work(1)) {
            required[d_air.awaits_samples(0) ? 0 : 1] = 1;
        }
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_nodes[0].queue.ended || d_nodes[1].queue.ended || !take_plans()) {
            return WORK_DONE;
        }
        for (const int node : { 0, 1 }) {
            if (const int count = ninput_items[node]; count > 0) {
                get_tags_in_window(d_tags, node, 0, count);
                d_inputs[node].add(input_items[node], count, d_tags, nitems_read(node));
                d_air.claim_bursts(node);
                d_inputs[node].report_foreign(*d_logger);
                consume(node, count);
            }
        }
        for (const int node : { 0, 1 }) {
            produce(
                node,
                emit(node, static_cast<gr_complex*>(output_items[node]), noutput_items));
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    struct node_state {
        plan_queue queue;
        std::vector<gr_complex> slot;
        std::size_t sent = 0;
    };

    bool has_work(int node) const
    {
        const node_state& state = d_nodes[node];
        return state.queue.ended || !state.queue.plans.empty() ||
               state.sent < state.slot.size() || d_air.can_render(node);
    }

    bool take_plans()
    {
        if (const std::lock_guard lock(d_model_mutex); d_next_model) {
            d_air.set_model(*std::exchange(d_next_model, std::nullopt));
        }
        try {
            for (const int node : { 0, 1 }) {
                for (auto& plans = d_nodes[node].queue.plans; !plans.empty();
                     plans.pop_front()) {
                    if (const slot_plan& plan = plans.front();
                        d_air.add_plan(node, plan)) {
                        announce(plan.trial + (plan.linked_to != 0 ? 1 : 0));
                    }
                    if (d_watched) {
                        show_slot(node, plans.front());
                    }
                }
            }
        } catch (const std::invalid_argument& error) {
            message::report_failure(*this, error.what());
            return false;
        }
        return true;
    }

    //! Publishes a slot once both nodes have planned it.
    void show_slot(int node, const slot_plan& plan)
    {
        constexpr std::size_t most_channels = 64;
        dictionary& items = d_unshown[plan.slot];
        items.add(node == 0 ? key::channel0() : key::channel1(), plan.channel);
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

    int emit(int node, gr_complex* out, std::size_t room)
    {
        node_state& state = d_nodes[node];
        std::size_t produced = 0;
        while (produced < room) {
            if (state.sent == state.slot.size()) {
                if (!d_air.can_render(node)) {
                    break;
                }
                d_air.render(node, state.slot);
                state.sent = 0;
            }
            const std::size_t count =
                std::min(room - produced, state.slot.size() - state.sent);
            std::copy_n(&state.slot[state.sent], count, out + produced);
            state.sent += count;
            produced += count;
        }
        return static_cast<int>(produced);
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
