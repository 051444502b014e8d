// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/air_node.h"
#include "blocks/guarded.h"
#include "blocks/scheduler_internals.h"
#include "experiment/event_log.h"
#include "experiment/prediction.h"
#include "messages/messages.h"
#include "messages/symbols.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/ttr_logger.h>

namespace gr::rendezvous {
namespace {

class ttr_logger_impl : public ttr_logger
{
public:
    ttr_logger_impl(const std::string& path,
                    bool overwrite,
                    const std::optional<channel_model>& model,
                    const std::string& campaign)
        : gr::block(
              "ttr_logger", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_log(
              path,
              overwrite,
              model,
              [this] {
                  return d_stopping || boost::this_thread::interruption_requested();
              },
              [this](const std::string& text) { d_logger->warn("{:s}", text); }),
          d_idle(d_logger, d_log.writer.path())
    {
        d_log.set_campaign(campaign);
        message_port_register_out(port::summary());
        message_port_register_in(port::events());
        set_msg_handler(port::events(),
                        guarded(d_logger, port::events(), [this](const auto& received) {
                            const message::event event = message::parse_event(received);
                            attempt([&] {
                                std::visit([this](const auto& e) { this->handle(e); },
                                           event);
                            });
                            end_if_all_have();
                        }));
        // GNU Radio would end this block with the first of its senders.
        set_msg_handler(port::system(), [this](const pmt::pmt_t& done) {
            d_done = done;
            end_if_all_have();
        });
    }

    bool start() override
    {
        d_done = nullptr;
        d_stopping = false;
        d_stopped.clear();
        d_idle.started();
        return true;
    }

    bool stop() override
    {
        d_stopping = true;
        while (const pmt::pmt_t waiting = delete_head_nowait(port::events())) {
            dispatch_msg(port::events(), waiting);
        }
        attempt([this] {
            d_log.flush();
            d_log.writer.sync();
        });
        if (d_done) {
            d_idle.warn();
        }
        return true;
    }

    std::string path() const override { return d_log.writer.path(); }

    std::uint64_t trials() const override { return d_log.writer.trials(); }

    std::string error() const override
    {
        const std::lock_guard lock(d_error_mutex);
        return d_error;
    }

    rendezvous::summary summary() const override
    {
        if (const std::string reason = error(); !reason.empty()) {
            throw std::runtime_error(reason);
        }
        return d_log.writer.summarize();
    }

private:
    //! After the first failure nothing more is written, so the log has no gaps.
    template <class Action>
    void attempt(Action action)
    {
        if (!error().empty()) {
            return;
        }
        try {
            action();
        } catch (const std::exception& failure) {
            fail(failure.what());
        }
    }

    void fail(const std::string& reason)
    {
        d_idle.clear();
        d_logger->error("{:s}", reason);
        const std::lock_guard lock(d_error_mutex);
        d_error = reason;
    }

    // A run that failed before its first trial still leaves its settings.
    void handle(const message::error_event& event)
    {
        d_log.flush();
        fail(event.reason);
    }

    void handle(const message::latency_event& event)
    {
        d_log.set_latency(event.radio_id, event.latency);
    }

    void handle(const message::settings_event& event)
    {
        if (const auto& nodes = event.part.nodes; !nodes.empty()) {
            d_idle.heard_node();
            if (!shares_trials(event.part) && runs_trials(nodes.front().settings) &&
                !std::exchange(d_warned, true)) {
                d_logger->warn("there will be no verdict: {:s}",
                               why_no_prediction(event.part));
            }
        }
        d_log.announce(event.from_trial, event.part, event.radio_id);
        if (nmsgs(port::events()) == 0) {
            d_log.begin();
        }
    }

    void handle(const message::trial_event& event)
    {
        d_stopped.erase(event.node_id); // it has been started again
        d_log.add_trial(event.node_id, event.peer_id, event.record);
        // A summary takes longer than a trial may, so none is made while more are
        // waiting.
        if (d_summarized != trials() && nmsgs(port::events()) == 0 &&
            !pmt::is_null(message_subscribers(port::summary()))) {
            d_summarized = trials();
            message_port_pub(
                port::summary(),
                message::encode(d_log.writer.summarize(), d_log.writer.segments()));
        }
    }

    void handle(const first_hearing& heard) { d_log.add_hearing(heard); }

    void handle(const message::stopped_event& event) { d_stopped.insert(event.node_id); }

    void end_if_all_have()
    {
        if (d_done &&
            (d_stopped.size() >= d_log.independent_nodes().size() || !error().empty())) {
            system_handler(d_done);
        }
    }

    event_log d_log;
    idle_logger d_idle;
    bool d_warned = false;
    bool d_stopping = false;
    std::uint64_t d_summarized = 0;
    pmt::pmt_t d_done;
    std::set<std::uint32_t> d_stopped;
    mutable std::mutex d_error_mutex;
    std::string d_error;
};

} // namespace

ttr_logger::sptr ttr_logger::make(const std::string& path,
                                  bool overwrite,
                                  const std::optional<channel_model>& model)
{
    return gnuradio::make_block_sptr<ttr_logger_impl>(path, overwrite, model, "");
}

ttr_logger::sptr make_campaign_logger(const std::string& path,
                                      const std::optional<channel_model>& model,
                                      const std::string& campaign)
{
    return gnuradio::make_block_sptr<ttr_logger_impl>(path, true, model, campaign);
}

} // namespace gr::rendezvous
