# SPDX-License-Identifier: GPL-3.0-or-later
"""What a subcommand is."""

from __future__ import annotations

import argparse
import contextlib
import errno
from dataclasses import dataclass, field
from typing import Any, Callable, Iterator, Mapping

from .._errors import setting_error
from .._settings import plugins, values
from .._settings.parts import CHOICES
from .._settings.settings import Settings
from .._text.formats import note
from .output import Result

MOST_NODE_ID = 2**24 - 1


@dataclass(frozen=True)
class Command:
    name: str  # the settings' declarations say by this which flags it takes
    help: str
    examples: tuple[str, str]  # what follows its name
    main_flags: str  # those that -h lists
    run: Callable[[Settings, argparse.Namespace], Result]
    add_arguments: Callable[[argparse.ArgumentParser], None]
    own_help: Mapping[str, str] = field(default_factory=dict)  # of settings, where it differs
    operands: str = ""  # in its usage


def _about_log(text: str) -> ValueError:
    """The library's message begins with the setting if the file is a log that it writes."""
    problem = text.removeprefix("log: ")
    return ValueError(text) if problem == text else setting_error("log", problem)


@contextlib.contextmanager
def opening_files() -> Iterator[None]:
    """A file that cannot even be opened is bad input, not a failure while running."""
    try:
        yield
    except FileExistsError as error:
        raise _about_log(f"{error.strerror}; choose another name or add --overwrite") from None
    except OSError as error:
        if error.errno in (None, errno.ENOSPC, errno.EDQUOT, errno.EIO):
            raise
        raise _about_log(str(error.strerror)) from None


def warn_of_unused_plugins(given: dict[str, Any]) -> None:
    """It is easy to think that --plugin also chooses the policy."""
    if plugins.loaded and not given.keys() & [*CHOICES, "peer_policy"]:
        names = " or ".join(plugins.loaded)
        note(f"warning: the policy is optimal; to run the plug-in, add --policy {names}")


def add_check(parser: argparse.ArgumentParser) -> None:
    text = "exit 1 unless each run is complete and agrees"
    parser.add_argument("--check", action="store_true", help=text)
    add_overwrite(parser)


def add_overwrite(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace existing output files")


def add_devices(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--args",
        action="append",
        metavar="STR",
        help="UHD device arguments; twice for two radios on this host",
    )
    parser.add_argument(
        "--node-id",
        metavar="N",
        type=as_argument(values.whole(1, MOST_NODE_ID)),
        default=0,
        help="node id of this host's single radio; the two hosts must have different ids (default: "
        "drawn at random)",
    )


def as_argument(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Adapts a parser to argparse, which would hide the message of a ValueError."""

    def convert(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert
