// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::rendezvous {

class algorithm_host;

//! What an algorithm knows of its node.
struct node_view {
    //! The number of channels in the band.
    std::int64_t channels = 0;
    //! The channels that the node may use, ascending. They may change with each trial.
    std::vector<std::int64_t> available;
    //! The node's id.
    std::int64_t node_id = 0;
    //! 0 at the node with the lower id, and 1 at the other node. In a network the nodes
    //! take the two roles alternately.
    int role = 0;
    //! How many slots ahead the node plans its hops.
    std::int64_t lead_slots = 0;
    //! The number of the current trial.
    std::uint64_t trial = 0;
    //! The number of radios that the node has.
    std::int64_t radios = 1;
};

//! What a node's own radio observed in one slot. \c busy includes sensing errors.
struct observation {
    std::uint64_t slot = 0;   //!< the slot's number, as hop() counts
    std::int64_t channel = 0; //!< the slot's channel, or algorithm::idle
    bool met = false;         //!< whether the node heard another node
    bool busy = false;        //!< whether it sensed the channel as busy
    std::vector<std::int64_t>
        heard = {}; //!< the ids of the nodes that it heard, ascending
};

/*!
 * \brief A hopping algorithm. Each node has an object of its own; see policy::custom.
 *
 * In each trial start() is called, and then hop() for one slot after another. A node
 * plans ahead, so hop() is also called for a few slots after the meeting. The object is
 * kept from trial to trial, so start() must reset it unless algorithm_info::learns is
 * set. An exception ends the run.
 *
 * A node that is ahead of its peer first gets the calls for its earlier slots, in which
 * it heard nothing and sensed nothing. They are left out only if a few extra trials show
 * that its hops depend on nothing but the slot.
 */
class RENDEZVOUS_API algorithm
{
public:
    //! A slot in which the node neither sends nor listens.
    static constexpr std::int64_t idle = -1;
    //! A random available channel, which a worst case never counts as a meeting.
    static constexpr std::int64_t any = -2;

    //! A slot on \p channel, which may be \c any, in which the node does not listen.
    static constexpr std::int64_t send_only(std::int64_t channel)
    {
        return channel + (1 << 20);
    }
    //! A slot on \p channel in which the node listens throughout, and sends no beacon.
    static constexpr std::int64_t listen_only(std::int64_t channel)
    {
        return channel + (2 << 20);
    }

    virtual ~algorithm();

    //! Draws the trial's parameters, and sets any period.
    virtual void start() {}

    //! Returns the hop for a slot: an available channel, \c idle, \c any, or the result
    //! of send_only() or listen_only().
    virtual std::int64_t hop(std::uint64_t slot) = 0;

    //! Called in place of hop() if the node has several radios, once for each radio. By
    //! default, successive results of hop() go to the radios in turn.
    virtual std::int64_t hop_radio(std::uint64_t slot, std::int64_t radio)
    {
        return hop(slot * d_node->radios + radio);
    }

    //! Slot t is observed just before hop(t + lead_slots), or as the trial ends.
    virtual void observe(const observation& /*seen*/) {}

    //! The trial's result, on which both nodes agree. \p ttr is empty if it was censored.
    virtual void learn(std::optional<std::uint64_t> /*ttr*/, std::int64_t /*channel*/) {}

protected:
    //! What the algorithm knows of its node. The protected functions work from start()
    //! on, and not in a constructor.
    const node_view& node() const { return *d_node; }
    //! The value of one of algorithm_info::parameters.
    double parameter(const std::string& name) const;
    //! Whether the node may use this channel.
    bool is_available(std::int64_t channel) const
    {
        return channel >= 0 && channel < d_node->channels && d_is_available[channel] != 0;
    }

    //! The next random number below \p count. The numbers depend on the seed, the node
    //! and the trial. worst_case() tries every value of each number drawn in start().
    std::uint64_t draw(std::uint64_t count);

    //! Writes the next \p size random numbers to \p values. This is several times as fast
    //! as drawing them one by one.
    void draw(std::uint64_t count, std::int64_t* values, std::size_t size);

    //! A random number below \p count for each \p key. The number does not depend on the
    //! order in which the keys are asked for.
    std::uint64_t draw_at(std::uint64_t key, std::uint64_t count);

    //! Like draw_at(), but every node gets the same number. Set
    //! algorithm_info::shares_draws to use it.
    std::uint64_t shared_draw(std::uint64_t key, std::uint64_t count);

    /*!
     * Says that the hops repeat every \p period slots, after \p lead_in that do not. The
     * node with the lower id then begins each trial at a random slot of the period,
     * unless the clock is shared. With no period both begin at slot 0.
     */
    void set_period(std::uint64_t period, std::uint64_t lead_in = 0);

private:
    friend class algorithm_host;
    algorithm_host* d_host = nullptr;
    const node_view* d_node = nullptr;
    const std::uint8_t* d_is_available = nullptr; //!< by channel
};

//! An algorithm, and what a log says of it.
struct algorithm_info {
    //! The algorithm's name in logs and reports.
    std::string name;
    //! Makes the algorithm's object for one node.
    std::function<std::unique_ptr<algorithm>()> make;
    //! The values that algorithm::parameter() returns, by name.
    std::map<std::string, double> parameters = {};
    bool observes = false; //!< observe() is to be called
    bool learns = false;   //!< learn() is to be called, and trials depend on earlier ones
    //! The source file of the algorithm, for the log.
    std::string file = {};
    //! The SHA-256 hash of that file.
    std::string sha256 = {};
    bool shares_draws = false; //!< it calls shared_draw(), so the nodes need one seed
};

} // namespace gr::rendezvous
