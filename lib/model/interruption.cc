// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/interruption.h"

#include <atomic>
#include <chrono>
#include <cmath>
#include <utility>

namespace gr::rendezvous {
namespace {

thread_local const stop_scope* innermost_scope = nullptr;
std::atomic<bool (*)()> stop_hook{ nullptr };
std::atomic<double> time_limit{ HUGE_VAL };
std::atomic<const char*> current_task{ nullptr };
std::atomic<double> current_share{ 0.0 };

double seconds_now()
{
    const auto now = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(now).count();
}

} // namespace

void check_stop()
{
    for (const stop_scope* scope = innermost_scope; scope != nullptr;
         scope = scope->d_outer) {
        if (scope->d_should_stop && scope->d_should_stop()) {
            throw stopped();
        }
    }
    if (const auto hook = stop_hook.load(); hook != nullptr && hook()) {
        throw stopped();
    }
    if (time_limit < HUGE_VAL && seconds_now() > time_limit) {
        throw stopped{ true };
    }
}

stop_scope::stop_scope(std::function<bool()> should_stop)
    : d_should_stop(std::move(should_stop)), d_outer(std::exchange(innermost_scope, this))
{
}

stop_scope::~stop_scope() { innermost_scope = d_outer; }

void set_stop_hook(bool (*should_stop)()) { stop_hook = should_stop; }

void set_time_limit(std::optional<double> seconds)
{
    time_limit = seconds_now() + seconds.value_or(HUGE_VAL);
}

void wait_for(std::vector<std::future<void>>& workers,
              const std::function<void()>& stop_them)
try {
    for (std::future<void>& worker : workers) {
        while (worker.wait_for(std::chrono::milliseconds(20)) ==
               std::future_status::timeout) {
            check_stop();
        }
        worker.get();
    }
} catch (...) {
    stop_them();
    workers.clear();
    throw;
}

progress_scope::progress_scope(const char* task)
{
    const char* none = nullptr;
    d_is_outermost = current_task.compare_exchange_strong(none, task);
}

progress_scope::~progress_scope()
{
    if (d_is_outermost) {
        current_share = 0.0;
        current_task = nullptr;
    }
}

void progress_scope::set_share(double done) const
{
    if (d_is_outermost) {
        current_share = done;
    }
}

std::pair<const char*, double> current_progress()
{
    return { current_task, current_share };
}

} // namespace gr::rendezvous
