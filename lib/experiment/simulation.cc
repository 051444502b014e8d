// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/estimate.h"
#include "experiment/jam_choice.h"
#include "experiment/log_writer.h"
#include "experiment/planning.h"
#include "experiment/warnings.h"
#include "model/checks.h"

#include <gnuradio/rendezvous/simulation.h>
#include <atomic>
#include <condition_variable>
#include <future>

namespace gr::rendezvous {

//! Workers take runs of consecutive trials, and write them in order.
class simulation::impl
{
public:
    impl(run_description description, const std::string& path, bool overwrite)
        : log(path, overwrite), d_run(std::move(description))
    {
    }

    void run(unsigned threads)
    {
        check_range("threads", threads, 0, 1024);
        if (d_begun.exchange(true)) {
            throw std::logic_error("a simulation runs only once");
        }
        {
            const stop_scope scope([this] { return d_stopped.load(); });
            log.begin(d_run);
        }
        // Trials that depend on earlier ones, and code that may not be safe in threads.
        if (learns(d_run) || is_custom(d_run)) {
            work();
            log.sync();
            return;
        }
        std::vector<std::future<void>> workers(
            threads > 0 ? threads : std::max(1U, std::thread::hardware_concurrency()));
        for (auto& worker : workers) {
            worker = std::async(std::launch::async, [this] {
                try {
                    work();
                } catch (...) {
                    stop();
                    throw;
                }
            });
        }
        wait_for(workers, [this] { stop(); });
        log.sync();
    }

    void stop()
    {
        const std::lock_guard lock(d_mutex);
        d_stopped = true;
        d_turn_over.notify_all();
    }

    log_writer log;

private:
    void work()
    {
        const stop_scope scope([this] { return d_stopped.load(); });
        with_simulator(d_run, [this](auto& simulator) { this->work_with(simulator); });
    }

    template <class Simulator>
    void work_with(Simulator& simulator)
    {
        // A run of trials is sized to take a few milliseconds.
        const std::uint64_t slots_per_run =
            (is_custom(d_run) ? 10000 : 400000) / d_run.emulator->settings.nodes;
        constexpr std::uint64_t most_per_run = 4096;
        const std::uint64_t sleep = are_all_protocols(d_run) ? 1000 : 1;

        const node_settings& settings = d_run.nodes.front().settings;
        const std::uint64_t total = settings.trials > 0 ? settings.trials : 1ULL << 62U;
        std::vector<trial_record> records;
        for (std::uint64_t count = 1;;) {
            const std::uint64_t first = d_claimed.fetch_add(count);
            if (first >= total) {
                return;
            }
            records.resize(std::min(count, total - first));
            if constexpr (std::is_same_v<Simulator, slot_simulator>) {
                simulator.prepare(first, records.size());
            }
            std::uint64_t slots = 0;
            std::size_t done = 0;
            for (; done < records.size() && !d_stopped; done++) {
                records[done].trial = first + done;
                try {
                    simulator.run(records[done]);
                } catch (const stopped&) {
                    if (!d_stopped) {
                        throw;
                    }
                    break;
                } catch (const std::runtime_error&) {
                    records.resize(done);
                    if (!write_in_turn(first, records)) {
                        return; // stopping an algorithm may be what made it fail
                    }
                    throw;
                }
                slots += records[done].ttr.value_or(settings.max_slots) / sleep + 1;
            }
            records.resize(done);
            if (!write_in_turn(first, records)) {
                return;
            }
            count = std::clamp<std::uint64_t>(
                count * slots_per_run / slots, 1, std::min(2 * count, most_per_run));
        }
    }

    //! Returns false if the run has been stopped. Even then it keeps trials that leave no
    //! gap.
    bool write_in_turn(std::uint64_t first, const std::vector<trial_record>& records)
    {
        std::unique_lock lock(d_mutex);
        d_turn_over.wait(lock, [&] { return d_stopped || log.trials() == first; });
        if (log.trials() == first) {
            log.write(records);
            d_turn_over.notify_all();
        }
        return !d_stopped;
    }

    const run_description d_run;
    std::atomic<bool> d_begun{ false };
    std::atomic<bool> d_stopped{ false };
    std::atomic<std::uint64_t> d_claimed{ 0 };
    std::mutex d_mutex;
    std::condition_variable d_turn_over;
};

simulation::simulation(const channel_model& model,
                       const policy& hopping,
                       const node_settings& settings,
                       const emulator_settings& emulator,
                       const std::optional<policy>& peer_policy,
                       const std::string& log,
                       bool overwrite)
{
    run_description run = with_jam_chosen(
        checked_run(model, hopping, settings, emulator, peer_policy, level::simulate));
    log_warnings("simulation", run);
    d_impl = std::make_unique<impl>(std::move(run), log, overwrite);
}

simulation::simulation(const experiment& checked, const std::string& log, bool overwrite)
{
    const run_description& run = parts_of(checked).run;
    known_settings known = known_of(run);
    known.at = level::simulate;
    check_combinations(known);
    d_impl = std::make_unique<impl>(run, log, overwrite);
}

simulation::~simulation() = default;

void simulation::run(unsigned threads) { d_impl->run(threads); }

void simulation::stop() { d_impl->stop(); }

std::string simulation::path() const { return d_impl->log.path(); }

std::uint64_t simulation::trials() const { return d_impl->log.trials(); }

summary simulation::summary() const { return d_impl->log.summarize(); }

} // namespace gr::rendezvous
