# SPDX-License-Identifier: GPL-3.0-or-later
"""Every setting, declared once. The flags, keys, keywords and help all come from here."""

from __future__ import annotations

from . import plugins, values
from .declaring import Part, library, setting
from .values import choice, numbers, whole

RUNS = "simulate loopback usrp"
HOPPING = f"ettr {RUNS} calibrate"
MODELLED = f"{HOPPING} optimize"
ALL = f"{MODELLED} survey"
CHOOSING = "optimize survey"
MOST_TRIALS, DEFAULT_CHANNELS = 10**11, 4


def _policy_name(text: str) -> str:
    try:
        return choice(*plugins.BLIND_POLICIES, *plugins.CATALOGUE, *plugins.loaded)(text)
    except ValueError as error:
        hint = "; --plugin FILE.py adds your own" if not str(error).endswith("?") else ""
        raise ValueError(f"{error}{hint}") from None


# fmt: off
class Model(Part):
    title, levels, ignored_by = "channel model", MODELLED, "survey"
    channels = setting("N", whole(1, 4096), "number of channels (default: from a list, or the "
                       "protocol's, or 4)", levels=ALL)
    model = setting("fast|slow|markov", choice("fast", "slow", "markov"),
                    "how states change (default: slow, unless another setting says)")
    rho = setting("X[,X...]", numbers, "probability of the good state; one for all channels or one "
                  "for each, and 1 for ideal channels", [0.8])
    state_probs = setting("A,B,C[;...]", values.rows,
                          "probability of each state, for all channels or each")
    r = setting("R0,R1[,...]", numbers, "meeting probability in each state", [0.01, 1.0],
                levels=ALL)
    r_trials = setting("N", whole(1),
                       "tries behind each r, if measured; the verdict then allows for its error")
    rho_trials = setting("N[,N...]", numbers, "independent readings behind each channel's states, "
                         "if surveyed; on the real band the verdict then allows for their error")
    omega = setting("X[,X...]", numbers,
                    "Markov correlation between slots; one for all channels or one for each")
    p11 = setting("X[,X...]", numbers, "Markov chance of staying good")
    p00 = setting("X[,X...]", numbers, "Markov chance of staying bad")
    transitions = setting("A,B;C,D[/...]", values.tables,
                          "Markov transition matrix, for all channels or each")
    mixture = setting("W,RHO[;...]", values.rows,
                      "exchangeable channels: weights, each with a rho or state probabilities")
    joint = setting("FILE", values.path, "CSV of joint states, each row ending in its probability")
    trace = setting("FILE", values.path,
                    "CSV of states, slots by channels; replayed, or fitted with --model")
    busy = setting("0|1", whole(0, 1), "the value that means occupied in a trace or joint table", 0)
    model_step = setting("S", values.seconds, "the seconds that one step of a Markov model or a "
                         "trace lasts; it is converted to the slots of a protocol or of "
                         "--slot-seconds (default: a step is a slot)")
    peer_rho = setting("X[,X...]", numbers, "of the second node, if its states differ",
                       ignored_by="")
    peer_state_probs = setting("A,B,C[;...]", values.rows, "of the second node", ignored_by="")
    peer_r = setting("R0,R1[,...]", numbers, "of the second node", ignored_by="")
    peer_omega = setting("X[,X...]", numbers, "of the second node", ignored_by="")
    correlation = setting("C", values.number, "between the two nodes' states, from 0 to 1 "
                          "(default: 0 if the second node has a model of its own; otherwise they "
                          "share their states)", ignored_by="")


class Search(Part):
    title, levels, ignored_by = "search", MODELLED, "survey"
    epsilon = setting("E", values.number, "of the epsilon policy", 0.2)
    step = setting("D", values.number,
                   "of the improved policy (default: 0.001) and the grid (default: by its size)")
    deadline = setting("SLOTS|TIME", values.slots_or_time, "the slots to meet within; or a time, "
                       "such as 50ms. The policy optimal then minimises the chance of missing "
                       "that, not the mean", ignored_by="")
    min_p = setting("X", values.between(0, 1), "optimal gives every channel at least this",
                    levels=ALL)


class Hopping(Part):
    """Each node has these. The second node's names begin with peer_."""

    title, levels, ignored_by = "policy", HOPPING, CHOOSING
    policy = setting("NAME", _policy_name, "a policy that --help lists, or a plug-in's",
                     "optimal", levels=f"{HOPPING} survey")
    parameters = setting("NAME=X,...", values.named_numbers, "of the algorithm",
                         levels=f"{HOPPING} survey")
    p = setting("P1,P2,...", numbers, "hop probabilities")
    sequence = setting("C1,C2,...", values.channel_list, "own sequence: channels from 0, or idle")
    sequence_file = setting("FILE", values.path, "own sequence, from a file")
    available = setting("C1,C2,...", values.channel_list, "the only channels of the first node",
                        ignored_by="")


class Pairing(Part):
    title, levels = "policy", HOPPING
    set_sizes = setting("N[,N]", values.count_per_node,
                        "draw each node's available channels for each trial, this many")
    overlap = setting("G", whole(1, 4096), "of which this many are common to all nodes")
    shared_clock = setting("", values.switch, "both nodes begin each trial at slot 0 of their "
                           "algorithms (default: only where the algorithm needs it)",
                           ignored_by=CHOOSING)
    random_start = setting("", values.switch, "every node is at a random slot of its period as a "
                           "trial begins, which gives the usual discovery latency (default: only "
                           "for protocols)", ignored_by=CHOOSING)
    slot_seconds = setting("S", values.seconds, "a slot's length, such as 0.01 or 625us, so that "
                           "times are given in seconds (default: the protocol's)",
                           levels="ettr simulate optimize survey")
    private_labels = setting("", values.switch, "each node numbers the channels in its own order, "
                             "drawn for each trial", False)
    radios = setting("M[,M]", values.count_per_node, "of both nodes, or of each; only ettr and "
                     "simulate take more than 1", [1], levels=f"ettr {RUNS}")


class Node(Part):
    title, levels, ignored_by = "node", ALL, ALL
    duplex = setting("half|full", choice("half", "full"), "whether a node is deaf while it sends "
                     "(default: half with samples or radios, but full for a protocol; otherwise "
                     "full)", field="duplex")
    mini_slots = library("K", int, "node.mini_slots", "parts of a slot, of which a node sends in "
                         "one (default: 4, or 1 for a protocol in full duplex)")
    guard_samples = library("N", int, "node.guard_samples")
    sample_rate = library("HZ", float, "node.sample_rate")
    lead_slots = library("N", int, "node.lead_slots", "slots that a node plans ahead (default: "
                         "50 ms on a radio, otherwise the fewest)", levels=f"ettr {RUNS}")
    false_alarm = library("P", float, "node.sensing_false_alarm", levels=HOPPING)
    missed_busy = library("P", float, "node.sensing_miss", levels=HOPPING)
    receiver = library("", str, "node.receiver", levels="loopback usrp calibrate")
    link = setting("", values.switch, "carry each trial through the handshake, and log the link "
                   "time too", False, levels="loopback usrp",
                   ignored_by=f"ettr calibrate {CHOOSING}")


class Network(Part):
    title, levels = "network and jammer", MODELLED
    nodes = library("K", int, "emulator.nodes", "number of nodes; up to 1,024, or 64 in loopback "
                    "(default: 2, or as many as the topology's file or the sets' has)")
    topology = setting("NAME|FILE", values.topology, "who hears whom: clique, line, ring, grid, "
                       "disk:R, or a file with a list of edges, an adjacency matrix, GraphML or "
                       "GML", "clique", field="topology")
    min_weight = setting("X", values.number, "the least weight in that file that is a link "
                         "(default: anything but 0)")
    one_way_links = setting("keep|drop", choice("keep", "drop"), "what to do with links that the "
                            "file gives in one direction only, where it gives others in both")
    topology_layout = setting("LAYOUT", choice("edges", "titled", "matrix", "neighbours"),
                              "how to read a file that fits two readings: edges, with a link on "
                              "every line; titled, with a first line that is no link; matrix; or "
                              "neighbours, with a node and its neighbours on each line")
    topology_columns = setting("NAMES", values.edge_columns, "what the columns of a list of edges "
                               "hold, in order: from, to, weight or skip")
    sets = setting("FILE", values.channel_sets, "each node's own channels, with a line for each "
                   "node; or the sets themselves, as in 0,1;1,2;0,2", levels=HOPPING)
    until = setting("END", values.trial_end, "what ends a trial: pair (nodes 1 and 2 meet), any "
                    "(node 1 has heard a neighbour), heard (it has heard each), connected (the "
                    "links that have met join all nodes), links:X (a share X of the links have "
                    "met), all (all have), or mutual (every node has heard each neighbour)",
                    "pair", field="until", levels=HOPPING)
    capture = setting("C2,C3,...", numbers, "the chances that a listener hears one of 2, 3 and "
                      "more beacons that collide (default: 0)", levels=f"ettr {RUNS}",
                      ignored_by="calibrate")
    jammed = library("B", int, "emulator.jammed")
    jammer = library("", str, "emulator.jammer", "how the jammer chooses them", levels=HOPPING)
    jam_slots = library("D", int, "emulator.jam_slots", levels=HOPPING)


class Measurement(Part):
    title, levels, ignored_by = "measurement", RUNS, ALL
    trials = setting("N", whole(1, MOST_TRIALS), "trials to run (default: 2000, or 200 on radios)",
                     field="trials")
    precision = setting("X", values.between(1e-4, 10), "run the trials that make the 95% interval "
                        "of r_factor this wide, such as 0.1")
    seed = library("N", int, "node.seed", "fixes every random draw", levels=MODELLED)
    max_slots = library("N", int, "node.max_slots", "censor a trial after this many slots "
                        "(default: from the prediction)")
    effort = library("X", float, "node.effort", "multiplies the work that goes into an estimate "
                     "of the ETTR; 4 halves its error, and 0 makes none", levels=f"ettr {RUNS}")
    log = setting("FILE", values.path,
                  "where to write the trials (default: a new file named by the time)")
    no_log = setting("", values.switch, "write no log file", False)
    level = setting("LEVEL", choice("exact", "simulate", "loopback", "usrp"),
                    "exact, simulate, loopback or usrp, for each point", "exact", levels="sweep")


class Timing(Part):
    title, levels = "timing", "ettr simulate loopback calibrate"
    slot_offset = setting("FRACTION", values.slot_offset, "how much later nodes 2, 4 and so on "
                          "start, in slots; or random, for each node to draw its offset, and a "
                          "clock error of up to --clock-ppm, in each trial",
                          values.slot_offset("0"))
    clock_ppm = library("PPM", float, "emulator.clock_ppm")


class Emulation(Part):
    title, levels = "emulation", "loopback calibrate"
    emulate = setting("gate|physical", choice("gate", "physical"), "whether a state passes "
                      "beacons with probability r, or shapes the signal (default: gate, or "
                      "physical with --states)", "gate")
    states = setting("snr=DB,...;...", values.physical_states, "each physical state; snr, fading "
                     "(rayleigh, rician), k, interferer (tone, noise, bursts) or recording (a "
                     "file, with offset, format and rate), inr, taps")
    snr = library("DB", float, "emulator.snr_db", "per sample, while the beacon is on")
    cfo = library("HZ", float, "emulator.cfo_hz")

    @property
    def is_physical(self) -> bool:
        return self.emulate == "physical" or "states" in self


class Band(Part):
    title, levels, ignored_by = "radio", "usrp survey", ALL
    freq = setting("HZ[,HZ...]", numbers, "centre of the band, or of each channel; required",
                   field="frequencies")
    spacing = setting("HZ", values.number, "between channels (default: the sample rate)")
    hop = library("", str, "radio.hop", "what changes the frequency")
    decimation = library("N", int, "radio.decimation")
    impose = setting("yes|no", values.switch, "whether the model's states silence beacons, or only "
                     "choose the policy and predict the real band (default: yes)", True,
                     levels="usrp")
    network_id = library("N", int, "node.network_id", levels="usrp")
    wait = library("SECONDS", float, "node.wait_seconds", "to find the other node in",
                   levels="usrp")


class Device(Part):
    title, levels, ignored_by = "radio", "usrp survey", ALL
    rx_gain = setting("DB", values.number, "to receive with (default: the middle of its range)")
    tx_gain = setting("DB", values.number, "to send with (default: the middle of its range)",
                      levels="usrp")
    rx_antenna = setting("NAME", str, "to receive on (default: RX2)")
    tx_antenna = setting("NAME", str, "to send on (default: TX/RX)", levels="usrp")
    clock_source = setting("NAME", str, "internal, external or gpsdo")
    time_source = setting("NAME", str, "internal, external or gpsdo")


class Samples(Part):
    title, levels, ignored_by = "recording", "usrp survey", ALL
    iq_format = setting("cu8|ci8|ci16|cf32", values.iq_format,
                        "of a raw recording (default: from its name)")
    iq_rate = setting("HZ", values.iq_rate, "its sample rate (default: from its header or name)")
    iq_freq = setting("HZ", values.between(0, 1e12),
                      "its centre frequency (default: from its header or name)")
# fmt: on


CHOICES = ["policy", "p", "sequence", "sequence_file"]
# Ways of saying the same thing. A flag replaces a scenario's choice among them.
ALTERNATIVES = [
    CHOICES,
    [f"peer_{name}" for name in CHOICES],
    ["shared_clock", "random_start"],
    ["trials", "precision"],
    ["log", "no_log"],
    ["peer_rho", "peer_state_probs"],
    ["rho omega", "state_probs", "p11 p00", "transitions", "mixture", "joint", "trace"],
]
# Settings in a scenario that no longer apply when a flag changes one that they qualify.
QUALIFIERS = {
    "omega": "model",
    "r_trials": "r",
    "rho_trials": "rho state_probs p11 transitions mixture joint trace",
    "states": "emulate",
    "topology_layout": "topology",
    "topology_columns": "topology",
}
