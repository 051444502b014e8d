// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/messages.h"
#include "blocks/symbols.h"
#include "log/log_writer.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/ttr_logger.h>

namespace gr::rendezvous {
namespace {

class ttr_logger_impl : public ttr_logger
{
public:
    ttr_logger_impl(const std::string& path,
                    bool overwrite,
                    const std::optional<channel_model>& model)
        : gr::block(
              "ttr_logger", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_log(path, overwrite),
          d_run{ "radio", {}, {}, model }
    {
        message_port_register_in(port::events());
        set_msg_handler(
            port::events(),
            guarded(d_logger, port::events(), [this](const auto& received) {
                const message::event event = message::parse_event(received);
                attempt([&] { std::visit([this](const auto& e) { handle(e); }, event); });
            }));
    }

    bool stop() override
    {
        while (const pmt::pmt_t waiting = delete_head_nowait(port::events())) {
            dispatch_msg(port::events(), waiting);
        }
        attempt([this] { d_log.sync(); });
        return true;
    }

    std::string path() const override { return d_log.path(); }

    std::uint64_t trials() const override { return d_log.trials(); }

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
        return d_log.summarize();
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
            d_logger->error("{:s}", failure.what());
            handle(message::error_event{ failure.what() });
        }
    }

    void handle(const message::error_event& event)
    {
        const std::lock_guard lock(d_error_mutex);
        d_error = event.reason;
    }

    void handle(const message::settings_event& event)
    {
        if (event.part.emulator) {
            d_changes.emplace(event.from_trial, event.part);
            return;
        }
        // Both nodes announce the same thing.
        if (d_nodes_from && event.from_trial <= *d_nodes_from) {
            if (!knows(event.part.nodes.at(0).settings.node_id)) {
                reject("sync",
                       "nodes that share a logger must be joined by their sync ports, "
                       "both ways");
            }
            return;
        }
        d_changes.emplace(event.from_trial, event.part);
        if (!std::exchange(d_nodes_from, event.from_trial)) {
            apply_changes(event.from_trial);
        }
    }

    void handle(const message::trial_event& event)
    {
        if (knows(event.node_id) && event.record.trial >= d_next_trial) {
            apply_changes(event.record.trial);
            d_log.write({ event.record });
            d_next_trial = event.record.trial + 1;
        }
    }

    bool knows(std::int64_t node_id) const
    {
        return std::any_of(d_run.nodes.begin(), d_run.nodes.end(), [&](const auto& node) {
            return node.settings.node_id == node_id;
        });
    }

    void apply_changes(std::uint64_t trial)
    {
        const auto later = d_changes.upper_bound(trial);
        if (later == d_changes.begin()) {
            return;
        }
        for (auto change = d_changes.begin(); change != later; ++change) {
            if (change->second.emulator) {
                d_run.level = "loopback";
                d_run.emulator = change->second.emulator;
            } else {
                d_run.nodes = change->second.nodes;
            }
        }
        d_changes.erase(d_changes.begin(), later);
        d_log.begin(d_run);
    }

    log_writer d_log;
    run_description d_run;
    std::multimap<std::uint64_t, run_description> d_changes; //!< by first trial
    std::optional<std::uint64_t> d_nodes_from;
    std::uint64_t d_next_trial = 0;
    mutable std::mutex d_error_mutex;
    std::string d_error;
};

} // namespace

ttr_logger::sptr ttr_logger::make(const std::string& path,
                                  bool overwrite,
                                  const std::optional<channel_model>& model)
{
    return gnuradio::make_block_sptr<ttr_logger_impl>(path, overwrite, model);
}

} // namespace gr::rendezvous
