# SPDX-License-Identifier: GPL-3.0-or-later
"""The installed product, used from outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import unittest
import venv

import yaml
from gnuradio import rendezvous as rv

import support

ALL = "Unspecified"  # CMake's name for the one component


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
        (prefix / "bin").mkdir(parents=True)
        (prefix / "bin/other").touch()
        # With a component named, the list of a user's own installation is not overwritten.
        self.shell("cmake", "--install", support.BUILD, "--prefix", prefix, "--component", ALL)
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

        self.shell(prefix / "bin/gr_rendezvous", "--version", PYTHONPYCACHEPREFIX="")
        self.assertTrue(any(prefix.rglob("*.pyc")))
        manifest = f"-DMANIFEST={support.BUILD}/install_manifest_{ALL}.txt"
        self.shell("cmake", manifest, "-P", support.SOURCE / "cmake/Uninstall.cmake")
        left = [path for path in prefix.rglob("*") if not path.is_dir() or "rendez" in path.name]
        self.assertEqual(left, [prefix / "bin/other"])

    @support.needs_virtual_usrp
    @unittest.skipUnless(sys.prefix == "/usr" and shutil.which("dpkg-deb"), "not Debian's build")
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

    def test_the_wrong_python_is_told_the_right_one_in_one_line(self):
        venv.create("other", symlinks=True)
        wrong = str(self.directory / "other/bin/python")
        for words in (["-c", "from gnuradio import rendezvous"], [support.COMMAND, "ettr"]):
            done = subprocess.run([wrong, *words], capture_output=True, text=True)
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertRegex(done.stderr, f"^[^\n]*{wrong} [^\n]*use {sys.executable},[^\n]*\n$")
        caught = "try: import gnuradio.rendezvous\nexcept ImportError: print('caught'); 1 / 0"
        done = subprocess.run([wrong, "-c", caught], capture_output=True, text=True)
        self.assertEqual(done.stdout, "caught\n")
        self.assertRegex(done.stderr, "(?s)Traceback.*ZeroDivisionError")

    def test_configuring_names_all_that_is_too_old(self):
        for name, text in {
            "matplotlib.py": "__version__ = '3.3.4'",
            "tqdm.py": "raise ImportError",
            "Eigen3Config.cmake": "set(Eigen3_VERSION 3.3.9)",
            "nlopt.pc": "Name: nlopt\nDescription: old\nVersion: 2.4.2",
            "uhd.pc": "Name: uhd\nDescription: old\nVersion: 3.15.0.0",
        }.items():
            (self.directory / name).write_text(text + "\n")
        here = str(self.directory)
        done = subprocess.run(
            ["cmake", "-S", support.SOURCE, "-B", "build", "-GNinja", f"-DEigen3_DIR={here}"]
            + [f"-DPYTHON_EXECUTABLE={sys.executable}"],
            env={**os.environ, "PYTHONPATH": here, "PKG_CONFIG_PATH": here},
            capture_output=True,
            text=True,
        )
        self.assertEqual((done.returncode, done.stderr.count("CMake Error")), (1, 1), done.stderr)
        self.assertEqual(
            re.findall(r"(\w+) [\d.]+ or later is needed, and (.*) found", done.stderr),
            [("matplotlib", "3.3.4 was"), ("tqdm", "was not"), ("Eigen", "3.3.9 was")]
            + [("NLopt", "2.4.2 was"), ("UHD", "3.15.0.0 was")],
        )

    def test_the_files_that_describe_the_module_have_its_version(self):
        for name in ("MANIFEST.yml", "CITATION.cff"):
            described = yaml.safe_load((support.SOURCE / name).read_text())
            self.assertEqual(described["version"], rv.__version__, name)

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
