// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/radio_report.h"
#include "slots/trial_record.h"

#include <algorithm>
#include <deque>

namespace gr::rendezvous {

//! Keeps finished trials until all is known that could spoil them, and marks the spoilt.
class record_holder
{
public:
    //! A fault within \p span marks the trial.
    void add(trial_record record, const sample_range& span)
    {
        d_waiting.push_back({ std::move(record), span });
    }

    void note(fault kind, const sample_range& span)
    {
        // An overflow is reported again by each burst that it made late.
        if (!d_faults.empty() && kind == fault::overflow &&
            d_faults.back().kind == kind && span.first <= d_faults.back().span.end &&
            span.first >= d_faults.back().span.first) {
            d_faults.back().span.end = std::max(d_faults.back().span.end, span.end);
        } else {
            d_faults.push_back({ kind, span });
        }
    }

    template <class Visitor>
    void for_each(Visitor visit) const
    {
        for (const noted& entry : d_faults) {
            visit(entry.kind, entry.span);
        }
    }

    //! A bit for each kind of fault that would mark a trial with this span.
    std::uint32_t marks(const sample_range& span) const
    {
        std::uint32_t kinds = 0;
        for (const noted& entry : d_faults) {
            kinds |= entry.marks(span) ? 1U << static_cast<unsigned>(entry.kind) : 0U;
        }
        return kinds;
    }

    bool empty() const { return d_waiting.empty(); }

    //! The trials that ended by \p sample. Faults before \p needed_from are forgotten.
    std::vector<trial_record> release(std::int64_t sample, std::int64_t needed_from)
    {
        std::vector<trial_record> ready;
        for (; !d_waiting.empty() && d_waiting.front().span.end <= sample;
             d_waiting.pop_front()) {
            auto& [record, span] = d_waiting.front();
            decltype(record.faults) own{};
            for (const noted& entry : d_faults) {
                if (entry.marks(span)) {
                    own.at(static_cast<std::size_t>(entry.kind))++;
                }
            }
            // It may already have the peer's marks.
            for (std::size_t kind = 0; kind < own.size(); kind++) {
                record.faults[kind] = std::max(record.faults[kind], own[kind]);
            }
            ready.push_back(std::move(record));
        }
        const std::int64_t oldest =
            d_waiting.empty() ? needed_from
                              : std::min(needed_from, d_waiting.front().span.first);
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

        //! Slots that were out of step are always run again instead.
        bool marks(const sample_range& trial) const
        {
            return kind != fault::timing && span.first < trial.end &&
                   span.end > trial.first;
        }
    };

    std::deque<waiting> d_waiting;
    std::deque<noted> d_faults;
};

} // namespace gr::rendezvous
