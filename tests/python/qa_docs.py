# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands and code in the documents work, and their links lead somewhere."""

import csv
import os
import re
import subprocess
import sys

from gnuradio.rendezvous._cli import parser

import support
from support import SHORT_LEAD


def with_flags(**flags):
    """Shell code that adds flags to the commands named, for a page that does not quote them."""
    cases = "".join(f'{name}) set -- "$@" {more};; ' for name, more in flags.items())
    return f'gr_rendezvous() {{ case $1 in {cases}esac; command gr_rendezvous "$@"; }}\n'


ROUGH = dict.fromkeys(("ettr", "simulate", "loopback", "usrp", "sweep"), "--effort 0.02")
CROWDS = {**ROUGH, "usrp": SHORT_LEAD, "sweep": "--nodes 4 --effort 0.001"}
PATIENT = dict.fromkeys(("send", "receive"), "--hop dsp --wait 1e5")
BRIEFLY = f"{SHORT_LEAD} --trials 2 --hop dsp --effort 0.02 --wait 1e5"


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (support.SOURCE / page).read_text(), re.M | re.S
    )


class Documents(support.TestCase):
    def shell(self, script):
        environment = {**os.environ, "PATH": f"{support.BUILD / 'apps'}:{os.environ['PATH']}"}
        # As in the other suites, the virtual clock waits for a host that is very busy.
        script = script.replace("type=virtual,", "type=virtual,patience=200,")
        done = subprocess.run(
            ["bash", "-euc", script], env=environment, capture_output=True, text=True
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        # On a busy host, one process of a campaign may start a turn long after the other.
        notes = "holding a roll call|kite.txt is read as|at overlap .* too few long trials"
        self.assert_standard_error(done.stderr, notes=notes)
        return done.stdout

    def python(self, code):
        done = support.warm.run("exec(sys.argv.pop(), {'__name__': '__main__'})", "-c", code)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    @support.needs_virtual_usrp
    def test_the_readme(self):
        (self.directory / "scripts").symlink_to(support.SOURCE / "scripts")
        # This is one of the tests that scripts/test runs, so it is asked only to list them.
        output = self.shell(
            "".join(blocks("README.md", "sh")).replace("scripts/test", "scripts/test -N")
        )
        self.assertIn("qa_docs", output)
        self.assertIn(blocks("README.md", "text")[0].partition("\nLog ")[0], output)
        self.assertEqual(len(re.findall("Verdict +agrees", output)), 4)

    def test_the_tutorial_and_the_figures_that_it_quotes(self):
        script = "".join(blocks("docs/guides/tutorial.md", "sh"))
        output = self.shell(with_flags(sweep=ROUGH["sweep"]) + script)
        for expected in (
            r"single +30\.7 ",
            r"uniform +12\.2",
            r"optimal +9\.03",
            r"Analytic ETTR +12\.0",
        ):
            self.assertRegex(output, expected)
        for shown in blocks("docs/guides/tutorial.md", "text"):
            self.assertIn(shown, output)
        self.assertLessEqual(
            {"run.html", "run.pdf", "compare.csv", "compare.png"},
            {path.name for path in self.directory.iterdir()},
        )

    @support.needs_virtual_usrp
    def test_the_guides(self):
        for guide, flags, expected in (
            ("two-usrps", {"usrp": SHORT_LEAD, "sweep": BRIEFLY}, "(?s)agrees.*jump-stay +20 +2 "),
            ("band-to-policy", {"usrp": "--hop dsp"}, "Compared with"),
            ("ci", {"loopback": "--precision 0.3"}, "Log +none"),
            ("flowgraph", {}, "Verdict +agrees"),
            ("bytes", PATIENT, "(?s)^File .* both ends.*b'Hello'\n100000 bytes, intact: True\n$"),
            ("crowds", CROWDS, "Jammer +1 channel; informed"),
        ):
            page = f"docs/guides/{guide}.md"
            output = self.shell(with_flags(**flags) + "".join(blocks(page, "sh")))
            for code in blocks(page, "python"):
                output += self.python(code)
            self.assertRegex(output, expected)
        for shown in blocks(page, "text"):  # the last guide's figures are exact
            self.assertIn(shown, output)

    def test_the_pages_on_protocols_and_the_figures_that_they_quote(self):
        (self.directory / "examples").symlink_to(support.SOURCE / "examples")
        for page in ("docs/protocols.md", "docs/guides/ble.md"):
            output = self.shell("".join(blocks(page, "sh")))
            for shown in blocks(page, "text"):
                self.assertIn(shown, output)

    def test_the_guide_from_a_plug_in_to_four_figures(self):
        page = "docs/guides/comparison.md"
        (self.directory / "patient.py").write_text(blocks(page, "python")[0])
        # The longest sequences' worst cases take most of the guide's time.
        script = "".join(blocks(page, "sh")).replace("=5,10,20,30,40,50 ", "=5,8,10,15,20,25 ")
        self.shell(with_flags(**ROUGH) + script)

        def own_rows(name):
            with open(f"{name}.csv") as table:
                return [row for row in csv.DictReader(table) if row["policy"] == "patient"]

        self.assertEqual([len(own_rows(name)) for name in ("mean", "worst", "overlap")], [7, 6, 5])
        for row in own_rows("mean"):
            error = support.SIGMAS * float(row["ettr_standard_error"])
            self.assertAlmostEqual(float(row["ettr"]), (int(row["channels"]) + 1) / 2, delta=error)
        # At worst the waiting node moves on just before the sweep, which has begun, reaches it.
        for row in own_rows("worst"):
            self.assertEqual(int(row["mttr"]), int(row["channels"]) + 1)
        for name in ("mean", "worst", "overlap", "cdf"):
            self.assertTrue((self.directory / f"{name}.png").read_bytes().startswith(b"\x89PNG"))

    def test_the_reference_pages(self):
        for code in blocks("docs/api.md", "python") + blocks("docs/networks.md", "python"):
            self.python(code)
        for text in blocks("docs/formats.md", "yaml"):
            (self.directory / "s.yaml").write_text(text)
            notes = "sweep is left out" if "sweep:" in text else None
            self.assertGreater(self.json("ettr --scenario s.yaml", notes)["ettr"], 1)

    @support.needs_virtual_usrp
    def test_the_plug_in_gives_the_same_trials_at_each_level(self):
        (self.directory / "dodge.py").write_text(blocks("docs/plug-ins.md", "python")[0])
        pages = "plug-ins", "clocks", "worst-cases"
        script = "".join(block for page in pages for block in blocks(f"docs/{page}.md", "sh"))
        output = self.shell(with_flags(**ROUGH) + script)
        means = re.findall("^Mean TTR +(.*)", output, re.MULTILINE)
        self.assertEqual(means, means[:1] * 3)
        self.assertIn(blocks("docs/worst-cases.md", "text")[0], output)

    def test_the_paper_s_tables_are_recomputed(self):
        output = subprocess.check_output(
            [sys.executable, support.SOURCE / "examples/paper_figures.py"], text=True
        )
        self.assertRegex(output, r"0\.01 +0\.9 +3\.81 +3\.68 +3\.61 +3\.61 +3\.61")
        self.assertRegex(output, r"0\.01 +0\.9 +3\.61 +1\.99% +206\.43%")
        self.assertTrue((self.directory / "paper_figures.png").exists())

    def test_links_and_flags_exist(self):
        helps = "".join(
            self.command(f"{command.name} --help").stdout for command in parser.COMMANDS
        )
        for page in [support.SOURCE / "README.md", *(support.SOURCE / "docs").rglob("*.md")]:
            text = page.read_text()
            for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
                target = page.parent / (name or page.name)
                self.assertTrue(target.exists(), f"{page.name}: {name}")
                if anchor:
                    headings = re.findall("^#+ (.*)", target.read_text().lower(), re.M)
                    anchors = [re.sub(r"[^\w-]", "", h.replace(" ", "-")) for h in headings]
                    self.assertIn(anchor, anchors, page.name)
            for flag in re.findall(r"`(--[a-z][a-z0-9-]*)", text):
                self.assertRegex(helps, flag + r"\b", page.name)


if __name__ == "__main__":
    support.main()
