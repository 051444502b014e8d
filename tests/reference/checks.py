# SPDX-License-Identifier: GPL-3.0-or-later
"""Holds one experiment to the naive program, and to what must be true of any experiment."""

import contextlib
import functools
import io
import itertools
import json
import math
import pathlib
import random
import re
import subprocess

import numpy as np
from gnuradio import rendezvous as rv
from gnuradio.rendezvous._settings.keywords import as_flag_text
from gnuradio.rendezvous._settings.settings import DECLARED, is_honoured

import support
from experiments import SEARCHED
from manual import setup_of

PLUGINS = str(pathlib.Path(__file__).with_name("plugins.py"))
HORIZON, WORK, TRIALS = 200, 15000, 1500
# An estimate has at least 512 trials, with weights of up to 2.
LEAST_SAMPLE = 256
# The manual gives a plug-in's chance of never meeting to 0.1, which is worth so many trials.
LEAST_STUCK = 16
ONE_LISTENER = "heard", "any"
OWN_POLICIES = set(rv.load_plugin(PLUGINS))
# A first look is quick, and may be wrong by chance. One with this much more work decides.
CLOSER = 32


class Disagreement(Exception):
    pass


class Refusal(Exception):
    pass


@functools.cache
def _program():
    path = support.BUILD / "tests" / "reference"
    return subprocess.Popen(path, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def restart_program():
    """After an interruption, as it may still owe an answer."""
    with _program() as program:
        program.kill()
    _program.cache_clear()


def solve(setup, seed, work=WORK):
    asked = {"setup": setup, "horizon": HORIZON, "work": work, "seed": seed}
    print(json.dumps(asked), file=_program().stdin, flush=True)
    answer = json.loads(_program().stdout.readline())
    answer["mean"] = math.inf if answer["never_meet"] else answer["mean"]
    return answer


def require(condition, text):
    if not condition:
        raise Disagreement(text)


def near(ours, right, error, what):
    margin = support.SIGMAS * error + 1e-6 * abs(right) + 1e-9
    require(
        ours == right or abs(ours - right) <= margin < math.inf,
        f"{what} is {ours:.6g}, not {right:.6g}",
    )


def same_share(ours, right, counts, what):
    """`counts` are the trials behind each, or 0 for an exact one."""
    spread = sum(1 / count for count in counts if count)
    share = ours if counts[1] and not counts[0] else right if not counts[1] else (ours + right) / 2
    near(ours, right, math.sqrt(max(share * (1 - share), 0) * spread) + spread / 2, what)


def as_flags(given, level):
    flags = [f"--plugin={PLUGINS}"] if is_honoured("sequence", level) else []
    for name, value in given.items():
        if value is False:  # which no flag can say
            off = (f"{key}: no\n" for key in given if given[key] is False)
            pathlib.Path("off.yaml").write_text("".join(off))
            flags.append("--scenario=off.yaml")
        elif is_honoured(name, level):
            flags.append(DECLARED[name].flag + ("" if value is True else f"={as_flag_text(value)}"))
    return flags


class Check:
    """`tally` counts what was looked at."""

    def __init__(self, given, seed, tally, closely=False):
        _program()
        self.scale = CLOSER if closely else 1
        self.given = {**given, "effort": given["effort"] * self.scale}
        self.given["seed"] += 1000 * (closely and "disk" not in given.get("topology", ""))
        self.seed, self.luck, self.tally = seed, random.Random(seed), tally

    def run(self, level, **changes):
        with contextlib.redirect_stderr(io.StringIO()):
            try:
                return rv.run(rv.load_scenario(**{**self.given, **changes}), level, overwrite=True)
            except ValueError as error:
                raise Refusal(level, str(error)) from None

    def trials(self, level, count, **changes):
        """With no estimate to speak of."""
        summary = self.run(level, trials=count, log="trials.jsonl", effort=0.001, **changes)
        return summary, np.nan_to_num(rv.read_log(summary.log)["ttr"], nan=math.inf)

    def all(self):
        try:
            ttr = self.run("exact")
        except Refusal as refusal:
            return self.refusal(*refusal.args)
        summary = self.run("simulate", trials=TRIALS * self.scale, log="run.jsonl")
        setup = setup_of(self.given, summary.settings)
        right = solve(setup, self.seed + self.scale, WORK * self.scale)
        self.tally["sampled" if right["trials"] else "enumerated"] += 1
        self.tally["not known"] += math.isnan(ttr.mean())
        self.prediction(ttr, self.with_its_own_lead(summary) or right)
        self.simulation(summary, ttr, right)
        self.jammer(setup)
        chances = {self.invariance: 0.6, self.loopback: 0.15, self.command: 0.1, self.optimum: 0.6}
        for check, chance in chances.items():
            with contextlib.suppress(Refusal):
                if self.luck.random() < chance:
                    check(ttr)

    def is_late(self, summary):
        """The level exact chose a longer cut-off. A node that senses then needs a longer lead."""
        return "clock_ppm" in self.given and '"observes": true' in json.dumps(summary.settings)

    def with_its_own_lead(self, summary):
        if self.is_late(summary):
            long = self.run("simulate", max_slots=None, trials=1, effort=0, no_log=True)
            return solve(setup_of(self.given, long.settings), self.seed, WORK * self.scale)

    def refusal(self, level, message):
        self.tally["refused"] += 1
        require(message.partition(": ")[0] in DECLARED, f"the refusal names no setting: {message}")
        with self.assertion("the command's refusal"):
            command = "ettr" if level == "exact" else level
            done = support.run_script(support.COMMAND, command, *as_flags(self.given, command))
            said = done.stderr.splitlines()[-1].removeprefix("gr_rendezvous: error: ")
            words = [re.sub(r"\W|_", "", text) for text in (said, message)]
            require(done.returncode == 2 and words[0] == words[1], f"{said!r}, not {message!r}")

    @contextlib.contextmanager
    def assertion(self, what):
        try:
            yield
        except Disagreement as error:
            raise Disagreement(f"{what}: {error}") from None

    def prediction(self, ttr, right):
        counts = 0 if ttr.exact() else LEAST_SAMPLE * min(self.scale, 4), right["trials"]
        ours, theirs = ttr.survival(range(HORIZON + 1)), np.array(right["survival"])
        for t in (1, 2, 3, 5, 10, 30, HORIZON):
            if not math.isnan(ours[t]):
                same_share(ours[t], theirs[t], counts, f"P(TTR > {t})")
        if not right["trials"]:
            if not math.isnan(ttr.mean()):
                near(ttr.mean(), right["mean"], ttr.standard_error(), "the ETTR")
            if not math.isnan(ttr.never_meet()):
                is_own = {self.given.get(f"{n}policy") for n in ("", "peer_")} & OWN_POLICIES
                counts = LEAST_STUCK if is_own else counts[0], 0
                same_share(ttr.never_meet(), right["never_meet"], counts, "the chance of never")
        elif math.isfinite(ttr.mean()):
            spread = max(
                np.sum((2 * np.arange(HORIZON) + 1) * s[:-1]) - s[:-1].sum() ** 2
                for s in (ours, theirs)
            )
            error = math.hypot(ttr.standard_error(), math.sqrt(max(spread, 0) / right["trials"]))
            near(ours[:-1].sum(), theirs[:-1].sum(), error, "the mean up to the horizon")

    def simulation(self, summary, ttr, right):
        measured = np.nan_to_num(rv.read_log(summary.log)["ttr"], nan=math.inf)
        for t in (1, 2, 3, 5, 10, summary.max_slots):
            counts = len(measured), right["trials"]
            same_share(np.mean(measured > t), right["survival"][t], counts, f"the share over {t}")
        require(summary.verdict != "disagrees", f"the verdict is disagrees: {summary.reason}")
        if summary.ettr is not None and not math.isnan(ttr.mean()) and not self.is_late(summary):
            error = math.hypot(summary.ettr_standard_error, ttr.standard_error())
            near(summary.ettr, ttr.mean(), error, "with a short cut-off the ETTR")
            require(
                (summary.prediction == "formula") == ttr.exact(), "the cut-off changes the method"
            )

    def jammer(self, setup):
        is_blind = all(node["algorithm"] == "blind" for node in setup["nodes"])
        if not (is_blind and setup["jammed_channels"] and 1 in setup["neighbours"][0]):
            return
        # It goes by aligned slots, and by a sample of a network's drawn sets.
        setup, harm = {**setup, "slot_offset": 0, "drift": 0, "random_offsets": False}, {}
        error = 0.01 if setup["sets"] and len(setup["nodes"]) > 2 else 0
        for lost in itertools.combinations(range(setup["channels"]), setup["jammed"]):
            answer = solve({**setup, "until": "pair", "jammed_channels": lost}, self.seed)
            if answer["trials"]:
                return
            harm[lost] = answer["mean"]
        self.tally["jammers"] += 1
        ours, most = harm[tuple(setup["jammed_channels"])], max(harm.values())
        near(ours, most, error and error * most, "the jammer's ETTR")

    def optimum(self, _ttr):
        """Whatever the experiment's own policies are, in its model and its network."""
        hopping = "policy parameters p sequence sequence_file available".split()
        others = "set_sizes overlap radios private_labels min_p slot_offset clock_ppm".split()
        others += hopping + [f"peer_{name}" for name in hopping]
        others += ["deadline"] if "jammed" in self.given else []
        given = self.given = {name: self.given[name] for name in self.given if name not in others}
        ttr = self.run("exact")
        if math.isnan(ttr.mean()):
            return
        self.tally["optima"] += 1
        deadline = given.get("deadline")
        has_two_models = any(re.match("peer_(r|omega|state)|correlation", name) for name in given)
        is_contested = has_two_models and "jammed" in given and given.get("until") in ONE_LISTENER
        is_contested |= bool(given.keys() & {"sets", "capture"}) or given.get("jammer") == "random"
        p = np.random.default_rng(self.seed).dirichlet([1] * given["channels"])
        for rival in ({"policy": "uniform"}, {"policy": "single"}, {"p": p}):
            other = self.run("exact", **rival)
            ours, theirs = (
                each.survival(deadline) if deadline else each.mean() for each in (ttr, other)
            )
            # Without a formula it is only the best of a few, among which are the first two.
            error = math.hypot(ttr.standard_error(), other.standard_error())
            slack = (
                1e-6 * theirs
                if ttr.exact() and not is_contested
                else 0.1 if deadline else 0.1 * theirs + support.SIGMAS * error
            )
            if (ttr.exact() and not is_contested) or "p" not in rival:
                require(
                    not ours > theirs + slack + 1e-9,
                    f"optimal has {ours:.6g}, and {rival} {theirs:.6g}",
                )
        is_proved = ttr.exact() and "jammer" not in given and given.get("until", "pair") == "pair"
        if is_proved and not is_contested and self.luck.random() < 0.3:
            flags = as_flags(given, "optimize")
            done = support.run_script(
                support.COMMAND, "optimize", "--json", "--gap=0.01", "--time-limit=0.001", *flags
            )
            require(done.returncode == 0, f"optimize fails: {done.stderr[-300:]}")
            found = json.loads(done.stdout)
            bounds = [found["lower_bound"], 0 if deadline else found["bounds"].get("lower", 0)]
            require(
                max(map(float, bounds)) <= ours * (1 + 1e-6) + 1e-12,
                f"a bound of {bounds} is above {ours}",
            )

    def invariance(self, ttr):
        given, channels = self.given, self.given["channels"]
        names = {given.get("policy"), given.get("peer_policy")}
        changes = {}
        if not given.keys() & {"set_sizes", "available", "peer_available", "sets"}:
            changes["sets of every channel"] = {"set_sizes": [channels] * 2, "overlap": channels}
        if not any(re.match("peer_(r|omega|state)|correlation", name) for name in given):
            changes["a peer's equal states"] = {"correlation": 1}
        is_blind = names <= {"uniform", None} and not any("sequence" in name for name in given)
        if is_blind and not given.keys() & {"trace", "joint", "jammed", "sets"}:
            lists = "rho omega state_probs p11 p00 transitions p"
            lists += " peer_rho peer_omega peer_state_probs peer_p"
            changes["renumbered channels"] = {
                **{name: given[name][::-1] for name in given.keys() & lists.split()},
                **{
                    name: [channels - 1 - c for c in given[name]]
                    for name in given
                    if "available" in name
                },
            }
        if given.get("policy") == "drseq":
            self.tally["invariances"] += 1
            first, second = (
                self.trials("simulate", 9, policy=name)[1] for name in ("drseq", "counter")
            )
            require(
                np.array_equal(first, second),
                f"with a counter the trials are {second}, not {first}",
            )
        if changes and not names & {"single", *SEARCHED} & {given.get("peer_policy")}:
            what = self.luck.choice(sorted(changes))
            # The grid's default step goes by the cost of the model, which some changes raise.
            step = {"step": 0.1} if "grid" in names and "step" not in given else {}
            ttr = self.run("exact", **step) if step else ttr
            other = self.run("exact", **changes[what], **step)
            self.tally["invariances"] += 1
            if not math.isnan(ttr.mean() - other.mean()):
                error = math.hypot(ttr.standard_error(), other.standard_error())
                near(other.mean(), ttr.mean(), error, f"with {what} the ETTR")

    def loopback(self, _ttr):
        same = {"lead_slots": self.given.get("lead_slots", 3)}
        if "slot_seconds" in self.given:  # which loopback leaves out
            same["slot_seconds"] = None
        first, second = (self.trials(level, 6, **same)[1] for level in ("loopback", "simulate"))
        self.tally["loopbacks"] += 1
        require(np.array_equal(first, second), f"loopback has {first}, and simulate {second}")

    def command(self, ttr):
        done = support.run_script(support.COMMAND, "ettr", "--json", *as_flags(self.given, "ettr"))
        require(done.returncode == 0, f"the command fails: {done.stderr[-300:]}")
        ettr = float(json.loads(done.stdout)["ettr"] or "nan")
        self.tally["commands"] += 1
        require(
            np.array_equal(ettr, ttr.mean(), equal_nan=True),
            f"the command has {ettr}, not {ttr.mean()}",
        )


def described(found, given):
    return f"{found}\n    gr_rendezvous simulate {' '.join(map(repr, as_flags(given, 'simulate')))}"


def disagreement(given, seed, tally):
    """Empty if there is none."""
    for closely in (False, True):
        try:
            Check(given, seed, tally.copy() if closely else tally, closely).all()
            return ""
        except Exception as error:
            found = f"{type(error).__name__}: {error}"
            tally["closer looks"] += not closely
    return described(found, given)
