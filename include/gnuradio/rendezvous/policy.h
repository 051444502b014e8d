// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/algorithm.h>
#include <gnuradio/rendezvous/channel_model.h>
#include <gnuradio/rendezvous/emulator_settings.h>
#include <gnuradio/rendezvous/node_settings.h>
#include <array>
#include <string>
#include <vector>

namespace gr::rendezvous {

//! The family to which a policy belongs.
enum class policy_kind {
    blind,         //!< draws each hop with fixed probabilities
    modular_clock, //!< from policy::modular_clock()
    jump_stay,     //!< from policy::jump_stay()
    drseq,         //!< from policy::drseq()
    sequence,      //!< from policy::sequence()
    catalogue,     //!< another algorithm that is built in
    custom,        //!< from policy::custom()
};

struct probe_results;

//! Each node's channels are drawn afresh for each trial, from all such pairs of sets.
struct random_sets {
    //! How many channels each node has. The node with the lower id comes first.
    std::array<std::int64_t, 2> sizes;
    //! The number of channels that both nodes have.
    std::int64_t common;
    //! For a network: the common channels are common to all, and each node draws its
    //! others by itself. Two nodes may then share more. The sizes must be equal.
    bool independent = false;
};

/*!
 * \brief How a node hops. Channels are numbered from 0.
 *
 * A blind policy picks channel i with probability p[i] in every slot. The others are
 * algorithms, whose parameters are drawn for each trial: the node with the higher id
 * starts at the beginning, and the other is a random number of slots ahead.
 */
class RENDEZVOUS_API policy
{
public:
    /*!
     * Makes a blind policy.
     * \param p one probability per channel. A sum within 0.02 of 1, as rounding in a
     *        printed table leaves, is normalised.
     * \param name a label for logs and reports
     * \throws std::invalid_argument if \p p is not a distribution over 1 or more channels
     */
    explicit policy(std::vector<double> p, std::string name = "explicit");

    //! Always the channel with the highest E[r]; the first of them if several tie.
    static policy single(const channel_model& model);

    //! Every channel equally often.
    static policy uniform(std::int64_t channels);

    //! The better of single and uniform selection.
    static policy better(const channel_model& model, double slot_efficiency = 1.0);

    /*!
     * Mostly the best channel, and rarely each other one. In the two-state slow model it
     * comes within 1 + \p epsilon of the optimum as r(0) nears 0 or r(1).
     * 0 < epsilon <= 3.
     */
    static policy epsilon(const channel_model& model, double epsilon = 0.2);

    //! Algorithm 1: a local search from uniform selection, on the slow model with these
    //! states. It gives way to single selection if that does better on \p model.
    static policy improved(const channel_model& model,
                           double step = 0.001,
                           double slot_efficiency = 1.0);

    /*!
     * The best p whose entries are multiples of \p step. A step of 0 picks the finest,
     * down to 0.001, that takes about a second.
     * \throws std::invalid_argument if the grid would take minutes
     */
    static policy
    grid(const channel_model& model, double step = 0.0, double slot_efficiency = 1.0);

    /*!
     * The best policy that a gradient search from many starts finds. It is no worse than
     * single, uniform, epsilon and improved at their defaults, nor than any of
     * \p rivals. The problem is not convex; an optimum_proof says how near it is.
     * \param deadline if not 0, it minimises P(TTR > deadline) in place of the ETTR
     * \param min_p the least that any channel gets. Rivals are raised to it.
     */
    static policy optimal(const channel_model& model,
                          double slot_efficiency = 1.0,
                          const std::vector<policy>& rivals = {},
                          std::uint64_t deadline = 0,
                          double min_p = 0.0);

    /*!
     * The best policy for a network in which all use it. For the first pair, with no
     * jammer or the informed one, it is found as optimal() is. Otherwise it is the best
     * of a few, by sampling.
     */
    static policy optimal_in(const channel_model& model,
                             const node_settings& settings,
                             const emulator_settings& network,
                             const std::vector<policy>& rivals = {},
                             std::uint64_t deadline = 0,
                             double min_p = 0.0);

    //! Theis, Thomas and DaSilva's modular clock.
    static policy modular_clock(std::int64_t channels);

    //! Liu, Lin, Chu and Leung's Jump-Stay.
    static policy jump_stay(std::int64_t channels);

    //! Yang's DRSEQ: up the channels, an idle slot, and down again.
    static policy drseq(std::int64_t channels);

    //! Up to a million channel numbers, repeated. -1 is an idle slot.
    static policy sequence(std::int64_t channels, const std::vector<std::int64_t>& steps);

    //! An algorithm of the catalogue, by its name on the command line.
    static policy named(const std::string& name,
                        std::int64_t channels,
                        const std::map<std::string, double>& parameters = {});

    //! An algorithm of your own. A log holds only its description and not its code, so no
    //! prediction can be made from the log.
    static policy custom(algorithm_info info, std::int64_t channels);

    //! The same policy for a node that has only these channels. A blind one is
    //! renormalised, and a classic sequence is built over them.
    policy restricted_to(std::vector<std::int64_t> available) const;

    //! With a shared clock, both nodes begin each trial at slot 0 of their algorithms.
    policy with_shared_clock(bool shared = true) const;

    //! With a random start, every node is at a random slot of its period as a trial
    //! begins. That is the default for a protocol. A random start and a shared clock
    //! exclude each other, and the one that is set last applies.
    policy with_random_start(bool is_random = true) const;

    //! The same policy with slots of this length, which summaries use to give times in
    //! seconds. A protocol keeps its timing in seconds, so its numbers of slots change.
    policy with_slot_seconds(double seconds) const;

    /*!
     * The same policy on channels that are drawn for each trial. Both nodes need the same
     * \p sets and the same seed.
     * \param ranking for a blind policy, all channels from the best down: the node's kth
     *        best then gets the p of the kth best of all. With none, p is renormalised.
     */
    policy with_random_sets(const random_sets& sets,
                            std::vector<std::int64_t> ranking = {}) const;

    /*!
     * The same policy for a node with several radios, any of which may meet any of the
     * peer's. A blind one draws a different channel for each. Estimates, simulations and
     * worst cases take it, for two nodes alone in aligned slots.
     */
    policy with_radios(std::int64_t radios) const;

    //! With private labels, the algorithm sees the channels through a permutation that is
    //! drawn for each node and trial. Of the blind policies only uniform() allows that.
    policy with_private_labels(bool is_private = true) const;

    //! The policy as JSON text, as a log records it. A custom algorithm loses its code.
    std::string to_json() const;
    //! Reads the text that to_json() returns.
    static policy from_json(const std::string& text);

    //! The channels that the node may visit, ascending.
    std::vector<std::int64_t> available() const;

    //! The description of the algorithm. It is null for a blind policy.
    const algorithm_info* info() const { return d_info.get(); }
    //! Whether both nodes begin each trial at slot 0; see with_shared_clock().
    bool shared_clock() const { return d_shared_clock; }
    //! Whether every node begins each trial at a random slot; see with_random_start().
    bool random_start() const { return d_random_start; }
    //! The length of a slot in seconds. It is 0 unless with_slot_seconds() has set it, or
    //! the policy is a protocol.
    double slot_seconds() const { return d_slot_seconds; }
    //! Whether it is one of the catalogue's real protocols, such as \c ble.
    bool is_protocol() const { return d_is_protocol; }
    //! How each trial's channels are drawn; empty unless with_random_sets() was used.
    const std::optional<random_sets>& sets() const { return d_sets; }
    //! The number of radios that the node has.
    std::int64_t radios() const { return d_radios; }
    //! Whether the node numbers the channels in its own way; see with_private_labels().
    bool private_labels() const { return d_private_labels; }

    //! The family to which the policy belongs.
    policy_kind kind() const { return d_kind; }

    //! Whether each hop is drawn with the probabilities p(). A blind policy with several
    //! radios or random sets is still blind, though its kind() is \c catalogue.
    bool is_blind() const;

    //! A sequence's own steps, or the channels that an algorithm has.
    const std::vector<std::int64_t>& steps() const { return d_steps; }

    //! A blind policy's probability for each channel. For a sequence, it is the share of
    //! the visits that each channel gets. Other algorithms give equal shares here,
    //! however they hop.
    const std::vector<double>& p() const { return d_p; }
    //! The policy's name in logs and reports.
    const std::string& name() const { return d_name; }
    //! The number of channels.
    std::size_t channels() const { return d_p.size(); }

private:
    friend bool
    keeps_state(const policy& hopping, const node_settings& settings, int role);

    static policy classic(policy_kind kind,
                          std::int64_t channels,
                          std::vector<std::int64_t> available = {});

    policy_kind d_kind = policy_kind::blind;
    std::vector<std::int64_t> d_steps;
    std::vector<double> d_p;
    std::string d_name;
    std::shared_ptr<const algorithm_info> d_info;
    std::shared_ptr<probe_results> d_probed; //!< of a custom algorithm
    bool d_shared_clock = false;
    bool d_random_start = false;
    bool d_is_protocol = false;
    double d_slot_seconds = 0.0;
    std::optional<random_sets> d_sets;
    std::int64_t d_radios = 1;
    bool d_private_labels = false;
};

} // namespace gr::rendezvous
