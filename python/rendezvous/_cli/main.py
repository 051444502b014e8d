# SPDX-License-Identifier: GPL-3.0-or-later
"""Parses the command line, runs a subcommand, and sets the exit status."""

from __future__ import annotations

import argparse
import contextlib
import os
import re
import signal
import sys
from typing import Any, NoReturn, Sequence, TextIO

from .. import _bindings as rv
from .._files.scenario import read_scenario
from .._settings.options import GROUPS, OPTIONS, Option, Settings, suggestion
from .._settings.plugins import load_plugin
from .._text.catalogue import policy_help
from .._text.formats import describe_file_states, note, printable
from . import calibrate, ettr, loopback, optimize, report, simulate, survey, sweep, usrp
from .command import Command, as_argument, warn_of_unused_plugins
from .output import to_json

COMMANDS = [
    module.COMMAND
    for module in (ettr, optimize, simulate, loopback, usrp, survey, calibrate, report, sweep)
]

FAILED = 1
BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(re.sub(r"^argument ", "", message))


def _add_option(group: Any, option: Option) -> None:
    if not option.metavar:
        group.add_argument(option.flag, action="store_true", default=None, help=option.help)
        return
    group.add_argument(
        option.flag,
        metavar=option.metavar,
        type=as_argument(option.parse),
        help=option.description.replace("%", "%%"),
    )


def _add_command(parser: argparse.ArgumentParser, command: Command) -> None:
    parser.set_defaults(command=command, parser=parser, scenario=None, check=False)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    if command.groups:
        parser.add_argument(
            "--scenario", metavar="FILE", help="YAML with the same names; flags override it"
        )
    if "policy" in command.groups:
        parser.epilog, parser.formatter_class = policy_help(), argparse.RawDescriptionHelpFormatter
        parser.add_argument(
            "--plugin",
            metavar="FILE.py",
            action="append",
            help="run this Python file, so that its algorithms can be named as policies",
        )
    command.add_arguments(parser)
    for title in command.groups:
        group = parser.add_argument_group(title)
        for option in GROUPS[title]:
            _add_option(group, option)
    group = parser.add_argument_group("band")
    for option in command.options:
        _add_option(group, option)


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gr_rendezvous",
        description="Blind multichannel rendezvous: predict the time to rendezvous (TTR) "
        "and measure it. With no arguments, runs a loopback experiment.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {rv.__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for command in COMMANDS:
        _add_command(
            commands.add_parser(
                command.name, help=command.help, description=command.help, allow_abbrev=False
            ),
            command,
        )
    return parser


def _attach_negatives(words: Sequence[str]) -> list[str]:
    """argparse takes a value such as -1e3 or -0.1,0.2 for a flag, unless joined to one."""
    joined: list[str] = []
    for word in words:
        if (
            joined
            and re.fullmatch(r"--[a-z0-9-]+", joined[-1])
            and re.match(r"-(\.?\d|inf|nan)", word, re.IGNORECASE)
        ):
            joined[-1] += "=" + word
        else:
            joined.append(word)
    return joined


def _load_plugins(words: Sequence[str]) -> None:
    """Their names must be known before the other flags are parsed."""
    if words and any(c.name == words[0] and "policy" in c.groups for c in COMMANDS):
        parser = _Parser(add_help=False, allow_abbrev=False)
        parser.add_argument("--plugin", action="append", default=[])
        names: set[str] = set()
        for path in dict.fromkeys(parser.parse_known_args(_attach_negatives(words))[0].plugin):
            with contextlib.redirect_stdout(sys.stderr):
                found = load_plugin(path).keys()
            if names & found:
                raise ValueError(f"{path}: another plug-in already has {min(names & found)}")
            names |= found


def _parse(words: Sequence[str]) -> argparse.Namespace:
    _load_plugins(words)
    arguments, unknown = make_parser().parse_known_args(_attach_negatives(words or ["loopback"]))
    if unknown:
        flags = re.findall(r"--[a-z0-9-]+", arguments.parser.format_usage())
        word = unknown[0].partition("=")[0]
        hint = suggestion(word, flags) if word.startswith("-") else ""
        raise ValueError(f"{arguments.command.name} does not take {word}{hint}")
    return arguments


def _claim_stdout() -> TextIO:
    """Keeps standard output for the result. GNU Radio and UHD log to it otherwise."""
    sys.stdout.flush()
    result = os.fdopen(os.dup(1), "w", errors="backslashreplace")
    os.dup2(2, 1)
    return result


def _explain(error: Exception) -> str:
    """The error on one line, with a setting's name as its flag."""
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    name, _, problem = text.partition(": ")
    if name == "segment":
        text = "--" + text
    for option in OPTIONS.values():
        if name in (option.name, option.field):
            text = f"{option.flag}: {problem}"
    return printable(text)


def _states_in_file(settings: Settings, command: Command) -> str:
    path = settings["trace"] or settings["joint"]
    if not path or "channel model" not in command.groups or len(set(settings["r"])) == 1:
        return ""
    return "\n\n" + describe_file_states(path, settings["r"], settings["busy"])


def main(words: Sequence[str]) -> int:
    try:
        arguments = _parse(words)
        flags = {
            name: value
            for name, value in vars(arguments).items()
            if name in OPTIONS and value is not None
        }
        scenario = read_scenario(arguments.scenario) if arguments.scenario else {}
        settings = Settings(flags, scenario)
        if arguments.command is not sweep.COMMAND:
            warn_of_unused_plugins(settings.given())
        # Long calls into the library cannot see Python's handler, so Ctrl-C ends the
        # process except while a run has something to finish.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        with _claim_stdout() as stdout:
            result = arguments.command.run(settings, arguments)
            text = result.text + _states_in_file(settings, arguments.command)
            print(to_json(result.data) if arguments.json else text, file=stdout)
        return FAILED if result.failed or (arguments.check and not result.agrees) else 0
    except BrokenPipeError:
        return FAILED
    except (ValueError, OSError, RuntimeError, MemoryError) as error:
        note(f"error: {_explain(error) or 'out of memory'}")
        return BAD_INPUT if isinstance(error, ValueError) else FAILED
