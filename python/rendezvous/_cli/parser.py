# SPDX-License-Identifier: GPL-3.0-or-later
"""The command's flags, and its two lengths of help."""

from __future__ import annotations

import argparse
import re
from typing import Any, NoReturn

from .. import _bindings as rv
from .._settings.settings import GROUPS, is_honoured
from .._text.catalogue import policy_help
from . import calibrate, ettr, loopback, optimize, report, simulate, survey, sweep, transfer, usrp
from .command import Command

COMMANDS = [
    module.COMMAND
    for module in (ettr, optimize, simulate, loopback, usrp, survey, calibrate, report, sweep)
] + [transfer.SEND, transfer.RECEIVE]
_NAME = "gr_rendezvous"
_ABOUT = f"""Predicts and measures the time to rendezvous (TTR) of two hopping radios.

examples:
  {_NAME} optimize --channels 8 --rho 0.7
  {_NAME} loopback --channels 8 --rho 0.7 --trials 500

commands:"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **options)

    def error(self, message: str) -> NoReturn:
        raise ValueError(re.sub(r"^argument ", "", message))


class _ShortHelp(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        command, lines = parser.get_default("command"), []
        for flag in command.main_flags.split():
            action = parser._option_string_actions[f"--{flag}"]
            text = re.split(r"; | \(default", str(action.help))[0]
            lines.append(f"  {f'--{flag} ' + str(action.metavar or ''):<25} {text}")
        more = f"{_NAME} {command.name} --help lists every flag."
        print(parser.description, "\nmain flags:", *lines, f"\n{more}", sep="\n")
        parser.exit()


def _add_command(commands: Any, command: Command) -> argparse.ArgumentParser:
    examples = "".join(f"\n  {_NAME} {command.name} {words}" for words in command.examples)
    parser: argparse.ArgumentParser = commands.add_parser(
        command.name,
        usage=f"%(prog)s {command.operands}[FLAG...]",
        description=f"{command.help[0].upper()}{command.help[1:]}.\n\nexamples:{examples}",
        add_help=False,
    )
    parser.set_defaults(command=command, scenario=None, check=False, plugin=[])
    parser.add_argument("-h", action=_ShortHelp, nargs=0, help="list the main flags")
    parser.add_argument("--help", action="help", help="list every flag")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    if command is not report.COMMAND:
        text = (
            "read settings from this YAML file; its keys are the names of the flags, and a flag "
            "overrides the file"
        )
        parser.add_argument("--scenario", metavar="FILE", help=text)
    if is_honoured("sequence", command.name):
        parser.epilog = policy_help()
        text = "run this Python file, so that its algorithms can be named as policies"
        parser.add_argument("--plugin", metavar="FILE.py", action="append", help=text)
    command.add_arguments(parser)
    for title, declared in GROUPS.items():
        group = parser.add_argument_group(title)
        for item in (item for name, item in declared.items() if is_honoured(name, command.name)):
            text = command.own_help.get(item.name, item.description).replace("%", "%%")
            if item.metavar:
                group.add_argument(item.flag, metavar=item.metavar, help=text)
            else:
                group.add_argument(item.flag, action="store_const", const="true", help=text)
    return parser


def make_parsers(
    only: str = "",
) -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """That of the whole command, and each subcommand's by its name.

    Making them all takes longer than many a command does, so `only` may name the one needed.
    """
    parser = _Parser(
        prog=_NAME,
        usage="%(prog)s [--version | COMMAND [FLAG...]]",
        description=_ABOUT + "".join(f"\n  {c.name:<11}{c.help}" for c in COMMANDS),
        epilog=(
            f"{_NAME} COMMAND -h lists a command's main flags.\nWith no arguments, {_NAME} runs "
            "loopback."
        ),
        add_help=False,
    )
    parser.add_argument("-h", "--help", action="help", help=argparse.SUPPRESS)
    version = f"%(prog)s {rv.__version__}"
    parser.add_argument("--version", action="version", version=version, help=argparse.SUPPRESS)
    commands = parser.add_subparsers(
        metavar="COMMAND", required=True, prog=_NAME, help=argparse.SUPPRESS
    )
    needed = [command for command in COMMANDS if command.name == only] or COMMANDS
    return parser, {command.name: _add_command(commands, command) for command in needed}
