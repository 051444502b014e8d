# SPDX-License-Identifier: GPL-3.0-or-later
"""The installed product, used from outside the checkout."""

import os
import subprocess
import sys

import support


class Installed(support.TestCase):
    def shell(self, *words, **environment):
        clean = {
            name: value
            for name, value in os.environ.items()
            if name not in ("PYTHONPATH", "GRC_BLOCKS_PATH")
        }
        done = subprocess.run(
            [str(word) for word in words],
            capture_output=True,
            text=True,
            env={**clean, "HOME": str(self.directory), **environment},
        )
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        if str(words[0]).endswith("gr_rendezvous"):
            self.assert_standard_error(done.stderr)
        return done.stdout

    @support.needs_virtual_usrp
    def test_another_prefix_has_the_module_the_command_the_blocks_and_the_library(self):
        prefix = self.directory / "opt"
        self.shell("cmake", "--install", support.BUILD, "--prefix", prefix)
        packages = str(next(prefix.glob("lib/**/gnuradio/rendezvous")).parents[1])
        where = self.shell(
            sys.executable,
            "-c",
            "from gnuradio import rendezvous; print(open('/proc/self/maps').read())",
            PYTHONPATH=packages,
        )
        self.assertIn(str(prefix / "lib"), where)
        self.assertNotIn(str(support.BUILD), where)

        self.shell(prefix / "bin/gr_rendezvous", "loopback", "--trials", "200", "--check")
        self.shell(
            prefix / "bin/gr_rendezvous",
            *"usrp --freq 1e9 --hop dsp --trials 2".split(),
            *(f"--args=type=virtual,serial={serial},patience=200" for serial in "AB"),
        )
        self.assertIn(r"\-\-slot\-offset", (prefix / "share/man/man1/gr_rendezvous.1").read_text())
        self.shell(
            "grcc",
            "-o",
            ".",
            prefix / "share/doc/gr-rendezvous/examples/dashboard.grc",
            PYTHONPATH=packages,
            GRC_BLOCKS_PATH=str(prefix / "share/gnuradio/grc/blocks"),
        )

        self.shell(
            "cmake",
            "-S",
            support.SOURCE / "tests/consumer",
            "-B",
            "consumer",
            "-GNinja",
            f"-DCMAKE_PREFIX_PATH={prefix}",
        )
        self.shell("cmake", "--build", "consumer")
        self.assertIn("200 trials", self.shell("consumer/consumer"))

    @support.needs_virtual_usrp
    def test_the_debian_package_names_what_it_needs(self):
        self.shell("cpack", "--config", support.BUILD / "CPackConfig.cmake", "-B", self.directory)
        (package,) = self.directory.glob("*.deb")
        depends = self.shell("dpkg-deb", "--field", package, "Depends")
        for name in (
            "libgnuradio-runtime",
            "libgnuradio-fec",
            "libuhd",
            "libnlopt",
            "python3-yaml",
        ):
            self.assertIn(name, depends)
        self.assertIn("./usr/bin/gr_rendezvous", self.shell("dpkg-deb", "--contents", package))

    def test_an_active_conda_environment_is_preferred_if_it_has_gnu_radio(self):
        find, python = support.SOURCE / "scripts/find-python", self.directory / "bin/python3"
        python.parent.mkdir()
        for status, expected in ((0, str(python)), (1, self.shell(find, CONDA_PREFIX="").strip())):
            python.write_text(f"#!/bin/sh\nexit {status}\n")
            python.chmod(0o755)
            self.assertEqual(self.shell(find, CONDA_PREFIX=str(self.directory)).strip(), expected)

    @support.needs_virtual_usrp
    def test_uhd_module_path_gives_any_program_the_virtual_usrp(self):
        folder = self.shell(
            sys.executable,
            "-c",
            "from gnuradio import rendezvous as r; print(r.enable_virtual_usrp())",
            PYTHONPATH=str(support.BUILD / "python"),
        ).strip()
        # A tone sent 100 kHz above one frequency, received at another rate and frequency.
        program = f"""
from gnuradio import analog, blocks, gr, uhd
import numpy as np
args = "type=virtual,ppm=0,air=qa{os.getpid()},patience=200,serial="
source = uhd.usrp_source(args + "rx", uhd.stream_args("fc32", channels=[0]))
sink = uhd.usrp_sink(args + "tx", uhd.stream_args("fc32", channels=[0]), "")
for block, rate, frequency in ((source, 2e6, 915.3e6), (sink, 1e6, 915e6)):
    block.set_samp_rate(rate)
    block.set_center_freq(frequency)
flowgraph, tap, heard = gr.top_block(), blocks.head(8, 2000), blocks.vector_sink_c()
flowgraph.connect(analog.sig_source_c(1e6, analog.GR_COS_WAVE, 100e3, 0.9), sink)
flowgraph.connect(source, analog.pwr_squelch_cc(-29, 0.01, 0, True), tap, heard)
flowgraph.start()
while len(heard.data()) < 2000:
    pass
flowgraph.stop()
flowgraph.wait()
print(np.fft.fftfreq(2000, 1 / 2e6)[np.argmax(abs(np.fft.fft(heard.data())))])
"""
        self.assertEqual(
            float(self.shell(sys.executable, "-c", program, UHD_MODULE_PATH=folder).split()[-1]),
            -200e3,
        )


if __name__ == "__main__":
    support.main()
