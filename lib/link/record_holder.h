// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/radio_report.h"
#include "link/trial_record.h"

#include <deque>

namespace gr::rendezvous {

//! Keeps finished trials until all is known that could spoil them, and marks the spoilt.
class record_holder
{
public:
    //! \p span is the trial's whole time, however soon it met, so that being marked does
    //! not depend on the outcome.
    void add(trial_record record, const sample_range& span)
    {
        d_waiting.push_back({ std::move(record), span });
    }

    void note(fault kind, const sample_range& span)
    {
        d_faults.push_back({ kind, span });
    }

    bool empty() const { return d_waiting.empty(); }

    //! The trials that ended by \p sample. Faults before \p needed_from are forgotten.
    std::vector<trial_record> release(std::int64_t sample, std::int64_t needed_from)
    {
        std::vector<trial_record> ready;
        for (; !d_waiting.empty() && d_waiting.front().span.end <= sample;
             d_waiting.pop_front()) {
            auto& [record, span] = d_waiting.front();
            for (const noted& entry : d_faults) {
                if (entry.span.first < span.end && entry.span.end > span.first) {
                    record.faults.at(static_cast<std::size_t>(entry.kind))++;
                }
            }
            ready.push_back(std::move(record));
        }
        const std::int64_t oldest =
            d_waiting.empty() ? needed_from : d_waiting.front().span.first;
        while (!d_faults.empty() && d_faults.front().span.end <= oldest) {
            d_faults.pop_front();
        }
        return ready;
    }

private:
    struct waiting {
        trial_record record;
        sample_range span;
    };
    struct noted {
        fault kind;
        sample_range span;
    };

    std::deque<waiting> d_waiting;
    std::deque<noted> d_faults;
};

} // namespace gr::rendezvous
