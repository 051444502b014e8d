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
                    "how the channels' states change; fast draws them in every slot, slow once for "
                    "each trial, and markov from a Markov chain (default: slow, unless another "
                    "setting implies a model)")
    rho = setting("X[,X...]", numbers, "probability of the good state; give one value for all "
                  "channels or one for each. 1 gives ideal channels", [0.8])
    state_probs = setting("A,B,C[;...]", values.rows,
                          "probability of each state, for all channels or each")
    r = setting("R0,R1[,...]", numbers, "meeting probability in each state; this is the chance "
                "that two nodes on the same channel meet", [0.01, 1.0],
                levels=ALL)
    r_trials = setting("N", whole(1),
                       "the number of tries from which each r was measured; the verdict then "
                       "allows for the error in r")
    rho_trials = setting("N[,N...]", numbers, "the number of independent readings from which a "
                         "survey estimated each channel's state probabilities; on the real band, "
                         "the verdict then allows for the error in those probabilities")
    omega = setting("X[,X...]", numbers,
                    "Markov correlation between slots; one for all channels or one for each")
    p11 = setting("X[,X...]", numbers, "chance that a good channel is still good in the next slot, "
                  "in a Markov model")
    p00 = setting("X[,X...]", numbers, "chance that a bad channel is still bad in the next slot, "
                  "in a Markov model")
    transitions = setting("A,B;C,D[/...]", values.tables,
                          "Markov transition matrix, for all channels or each")
    mixture = setting("W,RHO[;...]", values.rows,
                      "a mixture of models, for exchangeable channels; each row is a weight, "
                      "followed by a rho or by state probabilities")
    joint = setting("FILE", values.path, "CSV file of joint states; each row has a state for every "
                    "channel, and then the probability of that combination")
    trace = setting("FILE", values.path,
                    "CSV file of recorded states, with a row for each slot and a column for each "
                    "channel; it is replayed, unless --model names a model to fit to it")
    busy = setting("0|1", whole(0, 1), "the value that means occupied in a trace or joint table", 0)
    model_step = setting("S", values.seconds, "the length in seconds of one step of a Markov model "
                         "or a trace; the model is then converted to the slot length of the "
                         "protocol, or to --slot-seconds (default: a step is a slot)")
    peer_rho = setting("X[,X...]", numbers, "as --rho, for the second node, if its states differ "
                       "from the first node's",
                       ignored_by="")
    peer_state_probs = setting("A,B,C[;...]", values.rows,
                               "as --state-probs, for the second node", ignored_by="")
    peer_r = setting("R0,R1[,...]", numbers, "as --r, for the second node", ignored_by="")
    peer_omega = setting("X[,X...]", numbers, "as --omega, for the second node", ignored_by="")
    correlation = setting("C", values.number, "correlation between the two nodes' states, from 0 "
                          "to 1 (default: 0 if the second node has a model of its own; otherwise "
                          "they share their states)", ignored_by="")


class Search(Part):
    title, levels, ignored_by = "search", MODELLED, "survey"
    epsilon = setting("E", values.number, "the policy epsilon aims at an ETTR within 1 + E times "
                      "the optimum", 0.2)
    step = setting("D", values.number,
                   "step size of the policy improved (default: 0.001) and of the policy grid "
                   "(default: chosen by the grid's size)")
    deadline = setting("SLOTS|TIME", values.slots_or_time, "the time within which the nodes should "
                       "meet; give slots, or a time such as 50ms. The policy optimal then "
                       "minimises the chance of missing the deadline, instead of the mean "
                       "TTR", ignored_by="")
    min_p = setting("X", values.between(0, 1), "lowest hop probability of any channel; it applies "
                    "to the policy optimal",
                    levels=ALL)


class Hopping(Part):
    """Each node has these. The second node's names begin with peer_."""

    title, levels, ignored_by = "policy", HOPPING, CHOOSING
    policy = setting("NAME", _policy_name, "how to hop: a name from --help, or from a plug-in",
                     "optimal", levels=f"{HOPPING} survey")
    parameters = setting("NAME=X,...", values.named_numbers, "parameters of the hopping algorithm",
                         levels=f"{HOPPING} survey")
    p = setting("P1,P2,...", numbers, "hop probabilities, one for each channel")
    sequence = setting("C1,C2,...", values.channel_list, "your own hopping sequence; each entry is "
                       "a channel, numbered from 0, or idle")
    sequence_file = setting("FILE", values.path, "your own hopping sequence, read from a file")
    available = setting("C1,C2,...", values.channel_list, "the channels that the first node may "
                        "use",
                        ignored_by="")


class Pairing(Part):
    title, levels = "policy", HOPPING
    set_sizes = setting("N[,N]", values.count_per_node,
                        "give each node a random set of this many channels, drawn afresh for each "
                        "trial")
    overlap = setting("G", whole(1, 4096), "how many channels of those random sets (--set-sizes) "
                      "are common to all nodes")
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
    radios = setting("M[,M]", values.count_per_node, "number of radios in a node, as one number "
                     "for both nodes or one for each; only ettr and simulate take more than "
                     "1", [1], levels=f"ettr {RUNS}")


class Node(Part):
    title, levels, ignored_by = "node", ALL, ALL
    duplex = setting("half|full", choice("half", "full"), "whether a node is deaf while it sends "
                     "(default: full in ettr, optimize and simulate, and for a protocol; half "
                     "otherwise)", field="duplex")
    mini_slots = library("K", int, "node.mini_slots", "number of mini-slots in a slot; a node "
                         "sends its beacon in one of them (default: 4, or 1 for a protocol in full "
                         "duplex)")
    guard_samples = library("N", int, "node.guard_samples")
    sample_rate = library("HZ", float, "node.sample_rate")
    lead_slots = library("N", int, "node.lead_slots", "how many slots ahead a node plans its hops "
                         "(default: 50 ms on a radio, otherwise the fewest "
                         "possible)", levels=f"ettr {RUNS}")
    false_alarm = library("P", float, "node.sensing_false_alarm", levels=HOPPING)
    missed_busy = library("P", float, "node.sensing_miss", levels=HOPPING)
    receiver = library("", str, "node.receiver", levels="loopback usrp calibrate")
    link = setting("", values.switch, "continue each trial until the handshake is complete, and "
                   "also log the time taken to link", False, levels="loopback usrp",
                   ignored_by=f"ettr calibrate {CHOOSING}")


class Network(Part):
    title, levels = "network and jammer", MODELLED
    nodes = library("K", int, "emulator.nodes", "number of nodes; up to 1,024, or 64 in loopback "
                    "(default: 2, or as many as --topology or --sets describes)")
    topology = setting("NAME|FILE", values.topology, "who hears whom: clique, line, ring, grid, "
                       "disk:R, or a file with a list of edges, an adjacency matrix, GraphML or "
                       "GML", "clique", field="topology")
    min_weight = setting("X", values.number, "the least weight that counts as an edge in the file "
                         "of --topology (default: any weight but 0)")
    one_way_links = setting("keep|drop", choice("keep", "drop"), "what to do with edges that the "
                            "file of --topology lists in one direction only, when it lists other "
                            "edges in both directions")
    topology_layout = setting("LAYOUT", choice("edges", "titled", "matrix", "neighbours"),
                              "the layout of the file of --topology, if it could be read in two "
                              "ways: edges (an edge on every line), titled (a line of titles, then "
                              "edges), matrix, or neighbours (a node and its neighbours on each "
                              "line)")
    topology_columns = setting("NAMES", values.edge_columns, "what the columns of a list of edges "
                               "hold, in order: from, to, weight or skip")
    sets = setting("FILE", values.channel_sets, "the channels that each node may use; give a file "
                   "with a line for each node, or the sets themselves, as in "
                   "0,1;1,2;0,2", levels=HOPPING)
    until = setting("END", values.trial_end, "what ends a trial: pair (nodes 1 and 2 meet), any "
                    "(node 1 has heard a neighbour), heard (node 1 has heard each neighbour), "
                    "connected (the edges that have met join all nodes), links:X (a share X of the "
                    "edges have met), all (every edge has met), or mutual (every node has heard "
                    "each neighbour). An edge is a pair of neighbours",
                    "pair", field="until", levels=HOPPING)
    capture = setting("C2,C3,...", numbers, "the chance that a listener still decodes one beacon "
                      "when 2 collide, when 3 collide, and so on (default: "
                      "0)", levels=f"ettr {RUNS}",
                      ignored_by="calibrate")
    jammed = library("B", int, "emulator.jammed")
    jammer = library("", str, "emulator.jammer", "how the jammer chooses the channels that it "
                     "blocks", levels=HOPPING)
    jam_slots = library("D", int, "emulator.jam_slots", levels=HOPPING)


class Measurement(Part):
    title, levels, ignored_by = "measurement", RUNS, ALL
    trials = setting("N", whole(1, MOST_TRIALS), "trials to run (default: 2000, or 200 on radios)",
                     field="trials")
    precision = setting("X", values.between(1e-4, 10), "run enough trials to make the 95% interval "
                        "of the factor on r (r_factor) this wide, such as 0.1")
    seed = library("N", int, "node.seed", "fixes every random draw", levels=MODELLED)
    max_slots = library("N", int, "node.max_slots", "cut off (censor) a trial after this many "
                        "slots (default: from the prediction)")
    effort = library("X", float, "node.effort", "multiplies the work that goes into an estimate of "
                     "the ETTR; 4 halves the estimate's error, and 0 skips the "
                     "estimate", levels=f"ettr {RUNS}")
    log = setting("FILE", values.path,
                  "where to write the trials (default: a new file named by the time)")
    no_log = setting("", values.switch, "write no log file", False)
    level = setting("LEVEL", choice("exact", "simulate", "loopback", "usrp"),
                    "exact, simulate, loopback or usrp, for each point", "exact", levels="sweep")


class Timing(Part):
    title, levels = "timing", "ettr simulate loopback calibrate"
    slot_offset = setting("FRACTION", values.slot_offset, "the fraction of a slot by which the "
                          "even-numbered nodes start late. With random, every node draws a new "
                          "offset for each trial, and also a clock error of up to --clock-ppm",
                          values.slot_offset("0"))
    clock_ppm = library("PPM", float, "emulator.clock_ppm")


class Emulation(Part):
    title, levels = "emulation", "loopback calibrate"
    emulate = setting("gate|physical", choice("gate", "physical"), "how a channel's state is "
                      "emulated: gate passes each beacon with probability r, and physical sets the "
                      "SNR, fading and interference (default: gate, or physical with "
                      "--states)", "gate")
    states = setting("snr=DB,...;...", values.physical_states, "the signal in each physical state; "
                     "separate the states with semicolons. A state's keys are snr, fading "
                     "(rayleigh, rician), k, interferer (tone, noise, bursts) or recording (a "
                     "file, with offset, format and rate), inr and taps")
    snr = library("DB", float, "emulator.snr_db", "SNR per sample, while the beacon is on")
    cfo = library("HZ", float, "emulator.cfo_hz")

    @property
    def is_physical(self) -> bool:
        return self.emulate == "physical" or "states" in self


class Band(Part):
    title, levels, ignored_by = "radio", "usrp survey", ALL
    freq = setting("HZ[,HZ...]", numbers, "centre of the band, or of each channel; required",
                   field="frequencies")
    spacing = setting("HZ", values.number, "spacing between channels (default: the sample rate)")
    hop = library("", str, "radio.hop", "how the radio changes frequency for each hop")
    decimation = library("N", int, "radio.decimation")
    impose = setting("yes|no", values.switch, "with yes, beacons are silenced as the model's "
                     "states say. With no, the model only chooses the policy and predicts the "
                     "result on the real band (default: yes)", True,
                     levels="usrp")
    network_id = library("N", int, "node.network_id", levels="usrp")
    wait = library("SECONDS", float, "node.wait_seconds", "how long to wait for the other node",
                   levels="usrp")


class Device(Part):
    title, levels, ignored_by = "radio", "usrp survey", ALL
    rx_gain = setting("DB", values.number, "receive gain (default: the middle of the radio's "
                      "range)")
    tx_gain = setting("DB", values.number, "transmit gain (default: the middle of the radio's "
                      "range)",
                      levels="usrp")
    rx_antenna = setting("NAME", str, "receive antenna (default: RX2)")
    tx_antenna = setting("NAME", str, "transmit antenna (default: TX/RX)", levels="usrp")
    clock_source = setting("NAME", str, "internal, external or gpsdo")
    time_source = setting("NAME", str, "internal, external or gpsdo")


class Samples(Part):
    title, levels, ignored_by = "recording", "usrp survey", ALL
    iq_format = setting("cu8|ci8|ci16|cf32", values.iq_format,
                        "sample format of a raw recording (default: from the file's name)")
    iq_rate = setting("HZ", values.iq_rate, "sample rate of a recording (default: from the file's "
                      "header or name)")
    iq_freq = setting("HZ", values.between(0, 1e12),
                      "centre frequency of a recording (default: from the file's header or name)")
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
