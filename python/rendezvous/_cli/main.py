# SPDX-License-Identifier: GPL-3.0-or-later
"""Parses the command line, runs a subcommand, and sets the exit status."""

from __future__ import annotations

import argparse
import contextlib
import os
import re
import sys
from typing import Sequence, TextIO

from .._files.scenario import read_scenario
from .._runs.levels import at_level, warn_of_left_out
from .._settings.keywords import parse_entry
from .._settings.naming import explained, in_words
from .._settings.parts import Model
from .._settings.plugins import load_plugin
from .._settings.settings import DECLARED, Entry, Settings, is_honoured, lost_parameters
from .._settings.values import suggestion
from .._text.formats import describe_file_states, note, printable, warn
from .command import warn_of_unused_plugins
from .output import to_json
from .parser import make_parsers
from .progress import run_with_progress, showing_tasks

FAILED = 1
BAD_INPUT = 2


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


def _load_plugins(paths: Sequence[str]) -> None:
    names: set[str] = set()
    for path in dict.fromkeys(paths):
        with contextlib.redirect_stdout(sys.stderr):
            found = load_plugin(path).keys()
        if names & found:
            raise ValueError(f"{path}: another plug-in already has {min(names & found)}")
        names |= found


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser, commands = make_parsers(*words[:1])
    if words and not words[0].startswith("-") and (hint := suggestion(words[0], commands)):
        if words[0] not in commands:
            raise ValueError(f"there is no command {words[0]}{hint}")
    if words and words[0].startswith("--") and words[0] not in ("--help", "--version"):
        raise ValueError(f"a command must come before {words[0]}: one of {', '.join(commands)}")
    arguments, unknown = parser.parse_known_args(_attach_negatives(words or ["loopback"]))
    if unknown:
        name, word = arguments.command.name, unknown[0].partition("=")[0]
        commands = make_parsers()[1]
        others = [other for other, own in commands.items() if word in own._option_string_actions]
        flags = commands[name]._option_string_actions
        hint = suggestion(word, flags) if word.startswith("-") else ""
        hint = f"; it is a flag of {in_words(others)}" if others else hint
        if name == "survey" and not word.startswith("-"):
            hint = "; give a file with --from"
        if name == "sweep" and "=" in unknown[0] and not word.startswith("-"):
            hint = "; each setting needs a --vary of its own"
        raise ValueError(f"{name} does not take {word}{hint}")
    return arguments


def _claim_stdout() -> TextIO:
    """Keeps standard output for the result. GNU Radio and UHD log to it otherwise."""
    sys.stdout.flush()
    result = os.fdopen(os.dup(1), "w", errors="backslashreplace")
    os.dup2(2, 1)
    return result


def _print(text: str, stdout: TextIO) -> None:
    try:
        print(text, file=stdout, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stdout.fileno())  # or closing it fails too
        raise OSError(error.errno, f"cannot write to standard output: {error.strerror}") from None


def _parse_flag(name: str, text: str, level: str) -> Entry:
    try:
        return parse_entry(name, text, DECLARED[name].flag)
    except ValueError as error:
        hint = f"; to sweep it, give --vary {DECLARED[name].flag[2:]}=A,B"
        raise ValueError(str(error) + (hint if level == "sweep" and "," in text else "")) from None


def _states_in_file(model: Model) -> str:
    path = model.trace or model.joint
    if not path or len(set(model.r)) == 1:
        return ""
    return "\n\n" + describe_file_states(path, model.r, model.busy)


def _run(words: Sequence[str]) -> int:
    entries: dict[str, Entry] = {}
    try:
        arguments = _parse(words)
        level = arguments.command.name
        _load_plugins(arguments.plugin)
        flags = {
            name: _parse_flag(name, text, level)
            for name, text in vars(arguments).items()
            if name in DECLARED and is_honoured(name, level) and text is not None
        }
        scenario = {}
        if arguments.scenario:
            scenario = read_scenario(arguments.scenario, None if level == "sweep" else warn)
        entries = {**scenario, **flags}
        settings = Settings(flags, scenario)
        warn(*lost_parameters(flags, scenario))
        with _claim_stdout() as stdout:
            if level != "sweep":
                warn_of_unused_plugins(settings.given())
                warn_of_left_out(settings, level)
            with showing_tasks():
                # These two pass settings on to other levels.
                if level not in ("sweep", "calibrate"):
                    settings = at_level(settings, level, run_with_progress)
                result = arguments.command.run(settings, arguments)
            text = result.text + _states_in_file(settings.model)
            if arguments.json or result.text:
                _print(to_json(result.data) if arguments.json else text, stdout)
            if result.error:
                raise result.error
        return FAILED if result.failed or (arguments.check and not result.agrees) else 0
    except BrokenPipeError:
        return FAILED
    except (ValueError, OSError, RuntimeError, MemoryError) as error:
        text = explained(error, entries, as_flags=True)
        note(f"error: {printable(text) or 'out of memory'}")
        return BAD_INPUT if isinstance(error, ValueError) else FAILED


def main(words: Sequence[str]) -> int:
    try:
        return _run(words)
    finally:
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:  # Python would try again as it ends, and complain
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
