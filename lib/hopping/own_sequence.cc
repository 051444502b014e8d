// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

class own_sequence_algorithm final : public algorithm
{
public:
    explicit own_sequence_algorithm(std::vector<std::int64_t> steps)
        : d_steps(std::move(steps))
    {
    }

    void start() override { set_period(d_steps.size()); }

    std::int64_t hop(std::uint64_t slot) override
    {
        return d_steps[slot % d_steps.size()];
    }

private:
    std::vector<std::int64_t> d_steps;
};

} // namespace

algorithm_info own_sequence_info(std::vector<std::int64_t> steps)
{
    return { "sequence", [steps = std::move(steps)] {
                return std::make_unique<own_sequence_algorithm>(steps);
            } };
}

} // namespace gr::rendezvous
