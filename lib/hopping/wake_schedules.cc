// SPDX-License-Identifier: GPL-3.0-or-later
// Protocols on one channel, in which two nodes meet when both are awake.
#include "hopping/protocol.h"

#include <numeric>

namespace gr::rendezvous {
namespace {

constexpr double longest_cycle = 40000;

class wake_schedule : public protocol_algorithm
{
public:
    void start() final { set_period(d_period); }

    std::int64_t hop(std::uint64_t slot) final
    {
        return next_awake(slot) == slot ? own(0) : idle;
    }

    listening next_listening(std::uint64_t slot) final
    {
        slot = next_awake(slot);
        return { slot, slot + 1, own(0) };
    }

    std::uint64_t next_sending(const listening& heard) final
    {
        return next_awake(heard.channel == own(0) ? heard.first : heard.end);
    }

    double duty_cycle() const final
    {
        return static_cast<double>(d_awake) / static_cast<double>(d_period);
    }

    bool may_visit(std::int64_t channel) const final { return channel == own(0); }

protected:
    virtual std::uint64_t next_awake(std::uint64_t slot) const = 0;

    std::uint64_t d_period = 1;
    std::uint64_t d_awake = 1; //!< slots of that
};

class disco_algorithm final : public wake_schedule
{
    void read_parameters() override
    {
        d_p = whole_parameter("p", 2, longest_cycle);
        d_q = whole_parameter("q", 2, longest_cycle);
        d_period = std::lcm(d_p, d_q);
        d_awake = d_period / d_p + d_period / d_q - 1;
    }

    std::uint64_t next_awake(std::uint64_t slot) const override
    {
        return std::min(multiple_from(slot, d_p), multiple_from(slot, d_q));
    }

    std::uint64_t d_p = 2;
    std::uint64_t d_q = 2;
};

class u_connect_algorithm final : public wake_schedule
{
    void read_parameters() override
    {
        d_p = whole_parameter("p", 2, longest_cycle);
        d_period = d_p * d_p;
        d_awake = d_p + d_p / 2;
    }

    std::uint64_t next_awake(std::uint64_t slot) const override
    {
        return 2 * (slot % d_period) < d_p + 1 ? slot : multiple_from(slot, d_p);
    }

    std::uint64_t d_p = 2;
};

class searchlight_algorithm final : public wake_schedule
{
    void read_parameters() override
    {
        d_cycle = whole_parameter("T", 2, longest_cycle);
        d_period = d_cycle * (d_cycle / 2);
        d_awake = 2 * (d_cycle / 2);
    }

    std::uint64_t next_awake(std::uint64_t slot) const override
    {
        const std::uint64_t number = slot / d_cycle;
        const std::uint64_t anchor = number * d_cycle;
        const std::uint64_t probe = anchor + 1 + number % (d_cycle / 2);
        return slot == anchor ? slot : slot <= probe ? probe : anchor + d_cycle;
    }

    std::uint64_t d_cycle = 2;
};

catalogue_entry entry_of(algorithm_info info, const char* worst_case, const char* source)
{
    catalogue_entry entry{ std::move(info),
                           "one channel",
                           worst_case,
                           source,
                           /*is_reconstruction=*/true };
    entry.caveat = [](const policy& own, const policy& /*peer*/) -> const char* {
        return own.available().size() > 1 ? "this protocol does not hop, so each node "
                                            "uses only its lowest channel"
                                          : "";
    };
    entry.protocol = { 0.01, /*is_one_way=*/false };
    return entry;
}

} // namespace

catalogue_entry disco_entry()
{
    return entry_of(info_of<disco_algorithm>("disco", { { "p", 37 }, { "q", 43 } }),
                    "MTTR p q, where the parameters p and q are different primes",
                    "Dutta and Culler, 2008");
}

catalogue_entry u_connect_entry()
{
    return entry_of(info_of<u_connect_algorithm>("u-connect", { { "p", 31 } }),
                    "MTTR p^2, where p is its parameter",
                    "Kandhalu, Lakshmanan and Rajkumar, 2010");
}

catalogue_entry searchlight_entry()
{
    return entry_of(info_of<searchlight_algorithm>("searchlight", { { "T", 40 } }),
                    "MTTR T floor(T / 2), where T is its parameter",
                    "Bakht, Trower and Kravets, 2012");
}

} // namespace gr::rendezvous
