# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests on the virtual USRP share."""

import os
import subprocess

from gnuradio import analog, uhd

import support

os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")

FAMILIES = ("b2xx", "n2x0", "x3x0", "n310", "n320", "e320", "x410")
MODEL = "--model markov --channels 3 --rho 0.7 --omega 0.8 --r 0.2,1"
SKEWED = f"{MODEL} --p 0.5,0.3,0.2"
NO_LEAKAGE = "leakage=-200"
# gr-uhd's own account of the faults that a test injects.
FAULT_LINES = r"In the last \d+ ms, \d+ (overflows|underflows|cmd time errors) occurred"
FAILED_STARTS = {
    "fail_start=rx": "RX Quadrature Calibration Failure",
    "fail_start=tx": "TX Quadrature Calibration Failure",
    "fail_start=stream": "Control operation timed out waiting for ACK",
}


def args(serial, more=""):
    """5 ppm apart, and patient enough that a busy machine can make nothing late."""
    ppm = {"A": 2.5, "B": -2.5}[serial]
    text = f"type=virtual,serial={serial},air=qa{os.getpid()},ppm={ppm},patience=200"
    return text + ("," + more if more else "")


def device(serial, more=""):
    return f"--args {args(serial, more)}"


def pair(first="", second=None):
    return (
        f"usrp {device('A', first)} {device('B', first if second is None else second)} --freq 2.4e9"
    )


def add_jammer(flowgraph, air):
    """It starts far from any channel."""
    jammer = uhd.usrp_sink(f"type=virtual,serial=C,patience=200,{air}", uhd.stream_args("fc32"), "")
    jammer.set_gain(31.5)
    jammer.set_center_freq(2e9)
    flowgraph.connect(analog.fastnoise_source_c(analog.GR_GAUSSIAN, 0.5), jammer)
    return jammer


class UsrpTest(support.TestCase):
    def spawn(self, *words):
        process = self.enterContext(
            subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        )
        self.addCleanup(process.kill)
        return process

    def launch(self, line, output=("--json",)):
        fork = support.warm.start(support.RUN_SCRIPT, support.COMMAND, *line.split(), *output)
        self.addCleanup(fork.kill)
        return fork

    def trials(self, log):
        return [(t["ttr"], t.get("channel")) for t in support.read_lines(log)[1:]]

    def simulated(self, flags):
        return self.trials(self.json(f"simulate {flags} --duplex half {support.QUICKLY}")["log"])

    def assert_predicted(self, line, expected, notes=None):
        """Every trial is the simulator's, none has a fault, and every probe is heard."""
        result = self.json(line, notes)
        self.assertEqual((self.trials(result["log"]), result["faulty"]), (expected, 0))
        self.assertEqual(
            [probes["heard"] for probes in result["probes"]],
            [probes["sent"] for probes in result["probes"]],
        )
        return result
