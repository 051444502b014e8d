# SPDX-License-Identifier: GPL-3.0-or-later
"""What the QA tests share."""

import contextlib
import functools
import itertools
import json
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import threading
import unittest

import numpy as np
import pmt
from gnuradio import gr, gr_unittest, rendezvous

from warm import Warm

SOURCE = pathlib.Path(__file__).resolve().parents[2]
DATA = SOURCE / "tests" / "data"
BUILD = pathlib.Path(os.environ.get("RENDEZVOUS_BUILD_DIR", SOURCE / "build"))
COMMAND = str(BUILD / "apps" / "gr_rendezvous")
# For a Python child that imports the tests' own modules.
ENVIRONMENT = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}

needs_virtual_usrp = unittest.skipIf(
    "RENDEZVOUS_VIRTUAL_USRP:BOOL=OFF" in (BUILD / "CMakeCache.txt").read_text(),
    "built without the virtual USRP",
)

# Only a hang takes this long, even on a host with a load of 20.
PATIENCE = 500
# Statistical checks allow this many standard deviations: 7e-6 of honest results fail.
SIGMAS = 4.5
# For a test that looks only at the trials. The estimate is still made, from a few samples.
LOW_EFFORT = 0.005
QUICKLY = f"--effort {LOW_EFFORT}"
# On the virtual USRP each trial waits for two leads.
SHORT_LEAD = "--lead-slots 4"

# A flowgraph's threads wake each other all the time. When that does not pre-empt the one that is
# running, they need a quarter less of the processor. Children inherit it.
if hasattr(os, "SCHED_BATCH"):
    os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))

warm = Warm(
    "import runpy, sys, gnuradio.rendezvous._cli.main", PATIENCE, GR_CONF_LOG_LOG_LEVEL="warn"
)
RUN_SCRIPT = "runpy.run_path(sys.argv[0], run_name='__main__')"
_PLOTTING = "import matplotlib.figure, matplotlib.backends.backend_agg"

# A flowgraph does not keep its Python blocks alive.
_PYTHON_BLOCKS = []
keep_alive = _PYTHON_BLOCKS.append


def plain_survival(p, rho, omega, r, efficiency, slots):
    """P(TTR > t) for t up to `slots`, over every joint state. omega 0 is fast, 1 slow."""
    rho = np.broadcast_to(rho, len(p))
    marginals = [np.array([1 - x, x]) for x in rho]
    moves = functools.reduce(np.kron, [omega * np.eye(2) + (1 - omega) * m for m in marginals])
    unmet = functools.reduce(np.kron, marginals)
    states = np.array(list(itertools.product(r, repeat=len(p))))
    failure = 1 - efficiency * states @ np.square(p)
    survival = [1.0]
    for _ in range(slots):
        unmet = (unmet * failure) @ moves
        survival.append(unmet.sum())
    return survival


def run_script(path, *arguments):
    """Runs a Python program, such as the command, in a fork of a warm process."""
    if {"--plot", "--html"} & set(arguments):
        warm.prepare(_PLOTTING)
    return warm.run(RUN_SCRIPT, path, *arguments)


def read_lines(path):
    return [json.loads(line) for line in pathlib.Path(path).read_text().splitlines()]


class Inbox(gr.basic_block):
    """Collects messages, and lets a test wait for them."""

    def __init__(self, convert=pmt.to_python):
        super().__init__("inbox", None, None)
        self._convert = convert
        keep_alive(self)
        self.messages = []
        self._changed = threading.Condition()
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.receive)

    def receive(self, message):
        with self._changed:
            self.messages.append(self._convert(message))
            self._changed.notify_all()

    def wait_for(self, condition):
        with self._changed:
            if not self._changed.wait_for(lambda: condition(self.messages), PATIENCE):
                raise AssertionError(f"still waiting after {self.messages[-5:]}")
            return list(self.messages)


class Outbox(gr.basic_block):
    """Sends messages, now or as the flowgraph starts."""

    def __init__(self, on_start=()):
        super().__init__("outbox", None, None)
        keep_alive(self)
        self.on_start = on_start
        self.message_port_register_out(pmt.intern("out"))

    def send(self, messages):
        for message in messages:
            self.message_port_pub(pmt.intern("out"), message)

    def start(self):
        self.send(self.on_start)
        return True


class TestCase(gr_unittest.TestCase):
    """Runs each test in a directory of its own."""

    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(directory.name)
        self.directory = pathlib.Path(directory.name)

    def enterContext(self, manager):
        """unittest has this only from Python 3.11."""
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        return stack.enter_context(manager)

    def listen(self, flowgraph, block, port, convert=pmt.to_python):
        inbox = Inbox(convert)
        flowgraph.msg_connect(block, port, inbox, "in")
        return inbox

    def start(self, flowgraph):
        flowgraph.start()
        self.addCleanup(flowgraph.wait)
        self.addCleanup(flowgraph.stop)

    def measure(self, model, policy, emulator=None, **settings):
        """Runs a loopback flowgraph; returns its summary and its trial lines."""
        flowgraph = rendezvous.loopback(
            model, policy, rendezvous.node_settings(**settings), emulator
        )
        flowgraph.run()
        return flowgraph.logger.summary(), read_lines(flowgraph.logger.path())[1:]

    def simulate(self, model, policy, emulator=None, **settings):
        run = rendezvous.simulation(model, policy, rendezvous.node_settings(**settings), emulator)
        run.run()
        return run.summary(), read_lines(run.path())[1:]

    def assert_standard_error(self, text, status=0, notes=None):
        """It holds nothing but a failure's one error, and lines that match `notes`."""
        lines = [line for line in text.splitlines() if not (notes and re.search(notes, line))]
        if status != 0 and lines and lines[-1].startswith("gr_rendezvous: error: "):
            lines.pop()
        self.assertEqual(lines, [], text)

    def command(self, line, status=0, notes=None, **options):
        """With any of subprocess.run's options, it is a new process."""
        words = line.split() if isinstance(line, str) else [str(word) for word in line]
        if options:
            done = subprocess.run(
                [COMMAND, *words], capture_output=True, text=True, timeout=PATIENCE, **options
            )
        else:
            done = run_script(COMMAND, *words)
        self.assertEqual(done.returncode, status, done.stderr)
        self.assert_standard_error(done.stderr, status, notes)
        return done

    def json(self, line, notes=None):
        return json.loads(self.command(line + " --json", notes=notes).stdout)

    def assert_refused(self, line, *mentions):
        done = self.command(line, status=2)
        self.assertEqual(done.stdout, "")
        self.assertEqual(len(done.stderr.splitlines()), 1, done.stderr)
        for text in mentions:
            self.assertIn(text, done.stderr)

    def assert_binomial(self, count, trials, p):
        # The extra count covers the skew of a rare event.
        slack = SIGMAS * np.sqrt(max(trials * p * (1 - p), 0)) + 1
        self.assertAlmostEqual(count, trials * p, delta=slack)

    def assert_geometric(self, model, policies, chance, emulator=None, **settings):
        """The estimate and the simulated trials both have this chance of meeting in a slot."""
        node = rendezvous.node_settings(trials=20000, max_slots=10**5, effort=0.25, **settings)
        arguments = model, policies[0], node, emulator or rendezvous.emulator_settings()
        estimate = rendezvous.estimate_ttr(*arguments, peer_policy=policies[-1])
        error = SIGMAS * estimate.standard_error() + 1e-6 / chance  # it drops so rare a tail
        self.assertAlmostEqual(estimate.mean(), 1 / chance, delta=error)
        run = rendezvous.simulation(*arguments, peer_policy=policies[-1], log=os.devnull)
        run.run()
        error = SIGMAS * np.sqrt((1 - chance) / 20000) / chance
        self.assertAlmostEqual(run.summary().mean_ttr, 1 / chance, delta=error)
        self.assertEqual(run.summary().verdict, "agrees")

    def assert_distribution(self, trials, survival):
        for t, expected in enumerate(survival):
            longer = sum(trial["censored"] or trial["ttr"] > t for trial in trials)
            self.assert_binomial(longer, len(trials), expected)


def main():
    gr_unittest.main()
