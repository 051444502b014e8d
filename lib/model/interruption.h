// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <functional>
#include <future>
#include <optional>
#include <vector>

// How long work is stopped and watched. None of this changes a result: the work either
// finishes or throws. Some of it is exported for the bindings, and is not part of the
// API.
namespace gr::rendezvous {

//! It is no std::exception, so that it passes the code that handles an algorithm's
//! errors.
struct RENDEZVOUS_API stopped {
    bool is_out_of_time = false;
};

//! Long work calls this often. \throws stopped
RENDEZVOUS_API void check_stop();

//! While this lives, check_stop() in its thread asks \p should_stop, which may be empty.
class stop_scope
{
public:
    explicit stop_scope(std::function<bool()> should_stop);
    ~stop_scope();
    stop_scope(const stop_scope&) = delete;
    stop_scope& operator=(const stop_scope&) = delete;

private:
    friend void check_stop();
    std::function<bool()> d_should_stop;
    const stop_scope* d_outer;
};

//! check_stop() asks this too, in every thread. Python looks for Ctrl-C with it.
RENDEZVOUS_API void set_stop_hook(bool (*should_stop)());

//! Stops all long work that is still going on after so many seconds. Empty lifts that.
RENDEZVOUS_API void set_time_limit(std::optional<double> seconds);

//! Waits for them all. If this thread is stopped first, it calls \p stop_them and throws.
void wait_for(std::vector<std::future<void>>& workers,
              const std::function<void()>& stop_them);

//! Says what the process is busy with, for as long as it lives.
class progress_scope
{
public:
    explicit progress_scope(const char* task);
    ~progress_scope();
    progress_scope(const progress_scope&) = delete;
    progress_scope& operator=(const progress_scope&) = delete;

    //! Does nothing inside another scope, whose task this is a part of.
    void set_share(double done) const;

private:
    bool d_is_outermost;
};

//! The task, or null; and the share of it that is done, or 0.
RENDEZVOUS_API std::pair<const char*, double> current_progress();

} // namespace gr::rendezvous
