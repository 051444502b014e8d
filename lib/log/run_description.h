// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/ttr_estimate.h"
#include "emulation/emulator_description.h"
#include "model/combinations.h"
#include "slots/delay_source.h"
#include "slots/node_description.h"

#include <gnuradio/rendezvous/radio_settings.h>
#include <algorithm>
#include <optional>

namespace gr::rendezvous {

//! The delay that a radio removed, from a TX timestamp to the RX timestamp.
struct radio_latency {
    std::uint32_t node_id = 0; //!< of the node that the radio served; 0 if not known
    double microseconds = 0.0;
    delay_source source = delay_source::unknown;
};

struct radio_description {
    radio_settings settings;
    radio_latency latency = {};
};

//! The prediction for a custom algorithm, whose code a reader of the log does not have.
struct kept_prediction {
    std::array<std::int64_t, 2> node_ids{}; //!< for which it was made
    //! Under the run's model; then, if its r was measured, under the worst and the best.
    std::vector<ttr_estimate> estimates;
    std::string failure; //!< if there are none
};

//! All that is needed to repeat a run and to predict it: a log's settings line.
struct run_description {
    std::string level;                   //!< simulate, loopback or radio
    std::vector<node_description> nodes; //!< one, or two in order of id
    std::optional<emulator_description> emulator;
    //! What the trials are compared with, where that is not the emulator's model.
    std::optional<channel_model> reference;
    std::vector<radio_description>
        radios = {}; //!< with these, the emulator is imposed states
    std::optional<kept_prediction> prediction = {};
    //! The first node's custom algorithm sets no period and did not ask for a shared
    //! clock.
    bool no_period = false;
    //! A network's nodes after the first two; empty if they are like the first.
    std::vector<node_description> crowd = {};
    //! Of trials that are shared by air. Both hosts' logs have the same.
    std::string run_id = {};
    //! A JSON object that places the run in a campaign. Only the Python package reads it.
    std::string campaign = {};
    //! By node, where custom algorithms' code was needed to find it.
    std::vector<double> duty_cycle = {};
};

//! The two nodes and any crowd, in order.
std::vector<node_description> all_nodes(const run_description& run);

//! The emulator's settings, or the defaults.
emulator_settings emulator_settings_of(const run_description& run);

//! Whether any node's policy passes the test.
template <class Test>
bool any_policy(const run_description& run, Test test)
{
    const auto passes = [&](const node_description& node) { return test(node.hopping); };
    return std::any_of(run.nodes.begin(), run.nodes.end(), passes) ||
           std::any_of(run.crowd.begin(), run.crowd.end(), passes);
}

//! Whether the node with the higher id is on the emulator's first port, and that matters.
bool is_reversed(const run_description& run);

//! With one radio, on channels that do not change.
bool is_blind(const run_description& run);
bool has_protocol(const run_description& run);
bool are_all_protocols(const run_description& run);

//! That of the nodes' policies, or 0 if they have none.
double stated_slot_seconds(const run_description& run);

bool observes(const run_description& run);

//! Whether a node's trials depend on earlier ones.
bool learns(const run_description& run);

//! Whether a node has an algorithm that the log only describes.
bool is_custom(const run_description& run);

//! The JSON of a settings line, with the format version and the time.
std::string to_text(const run_description& run);

//! \throws std::invalid_argument if \p text is not a settings line that this version
//! reads
run_description parse_run(const std::string& text);

//! \throws std::invalid_argument unless the nodes suit each other and the emulator's
//! settings
void check_nodes(const run_description& run);

//! It points into \p run.
known_settings known_of(const run_description& run);

//! \throws std::invalid_argument naming a setting on which the two must agree, and do not
void check_pair(const node_description& first, const node_description& second);

} // namespace gr::rendezvous
