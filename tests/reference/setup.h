// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <string>
#include <vector>

// An experiment, as manual.py describes it. Nodes and channels count from 0.
namespace reference {

struct node_setup {
    std::string algorithm; //!< "blind", "sequence", or a name that hopping.h knows
    std::vector<double> parameters;
    std::vector<double> p;
    std::vector<int> ranking; //!< if given, the node's kth best has the p of the kth here
    std::vector<int> steps;
    std::vector<int> available;
    int radios = 1;
    bool shared_clock = false;
    bool random_start = false;
};

//! The chances of the band's next state. A state is that of all the channels together.
struct band_move {
    std::vector<int> to;
    std::vector<double> chances;
};

struct band_state {
    std::array<std::vector<double>, 2> r; //!< by channel, for node 0 and for the others
    int move = 0;                         //!< what follows it
};

struct setup {
    int channels = 0;
    std::vector<band_state> states;
    std::vector<band_move> moves; //!< a trial begins with the first
    std::array<double, 2> busy_below{};

    std::vector<node_setup> nodes;
    std::vector<int> sets; //!< the two sizes and the overlap, if the channels are drawn
    bool private_labels = false;
    int lead_slots = 0;
    double false_alarm = 0.0;
    double missed_busy = 0.0;

    bool half_duplex = false;
    int mini_slots = 0;
    int beacon_samples = 0;
    int guard_samples = 0;
    double slot_offset = 0.0;    //!< of every other node, from the second
    double drift = 0.0;          //!< how much longer their slots are, as a share
    bool random_offsets = false; //!< each node draws its offset, and a drift within that

    std::vector<std::vector<int>> neighbours;
    std::vector<double> capture;
    std::string until;
    double link_share = 0.0;
    std::string jammer;
    int jammed = 0;
    int jam_slots = 0;
    std::vector<int> jammed_channels;
};

} // namespace reference
