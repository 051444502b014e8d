# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes gr_rendezvous(1), from the command's own parser, to the file named."""

from __future__ import annotations

import argparse
import pathlib
import sys

from gnuradio.rendezvous import __version__
from gnuradio.rendezvous._cli.parser import COMMANDS
from gnuradio.rendezvous._settings.settings import GROUPS
from gnuradio.rendezvous._text.catalogue import KEY, policy_entries


def roff(text: str) -> str:
    return text.replace("\\", r"\e").replace("-", r"\-")


def entry(name: str, metavar: object, text: object) -> list[str]:
    return [".TP", rf"\fB{roff(name)}\fR \fI{roff(str(metavar or ''))}\fR", r"\&" + roff(str(text))]


def lines() -> list[str]:
    page = [
        f'.TH GR_RENDEZVOUS 1 "" "gr-rendezvous {__version__}"',
        ".SH NAME",
        r"gr_rendezvous \- predict and measure blind multichannel rendezvous",
        ".SH SYNOPSIS",
        r"\fBgr_rendezvous\fR [\fICOMMAND\fR [\fIOPTION\fR...]]",
        ".SH DESCRIPTION",
        "Predicts and measures the time to rendezvous of two hopping radios.",
        r"Every command takes \fB\-\-json\fR.",
        r"Those with settings take \fB\-\-scenario\fR \fIFILE\fR,",
        "which is YAML with the same names; flags override it.",
        r"Those with a policy take \fB\-\-plugin\fR \fIFILE.py\fR, which adds its algorithms.",
        ".SH COMMANDS",
    ]
    for command in COMMANDS:
        page += [f".SS {command.name}", roff(command.help[0].upper() + command.help[1:]) + "."]
        for words in command.examples:
            page += [".IP", roff(f"gr_rendezvous {command.name} {words}")]
        parser = argparse.ArgumentParser(add_help=False)
        command.add_arguments(parser)
        for action in parser._actions:
            page += entry(
                " ".join(action.option_strings), action.metavar, str(action.help) % vars(action)
            )
    page.append(".SH SETTINGS")
    for title, declared in GROUPS.items():
        page.append(f".SS {title}")
        for item in declared.values():
            commands = ", ".join(item.levels.split())
            page += entry(item.flag, item.metavar, f"{item.description}. For {commands}.")
    page += [".SH POLICIES", roff(KEY)]
    for name, text in policy_entries():
        page += entry(name, "", text)
    return page + [
        ".SH EXIT STATUS",
        r"0 done; 1 failed while running, or failed \fB\-\-check\fR; 2 bad input.",
    ]


if __name__ == "__main__":
    pathlib.Path(sys.argv[1]).write_text("\n".join(lines()) + "\n")
