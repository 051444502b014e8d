# SPDX-License-Identifier: GPL-3.0-or-later
"""The send and receive subcommands."""

from __future__ import annotations

import argparse
import hashlib
import math
import socket
import time
from typing import Callable

from .._errors import message_of
from .._radios.conversation import Conversation, LinkFailure
from .._radios.file_transfer import End, Receiver, Sender
from .._radios.plan import RadioPlan
from .._radios.run import device_options
from .._settings import values
from .._settings.settings import Settings
from .._text.formats import figure, note_once, table
from .._usrp.errors import releasing_devices
from .._usrp.link import usrp_link
from .command import MOST_NODE_ID, Command, add_overwrite, as_argument
from .output import Result
from .progress import interruptible, progress_bar

_STILL_SECONDS = 3
_MODULATIONS = ("automatic", "bpsk", "qpsk", "qam16", "qam64")


def _node_id(arguments: argparse.Namespace) -> int:
    """An end that is started again must have the same, as its peer waits for that node alone. An
    algorithm gives odd and even ids different roles."""
    names = repr((socket.gethostname(), arguments.args))
    drawn = int(hashlib.sha256(names.encode()).hexdigest(), 16) % (MOST_NODE_ID // 2)
    return int(arguments.node_id or 2 * drawn + (1 if arguments.command is SEND else 2))


class _Transfer:
    def __init__(self, end: End, settings: Settings, arguments: argparse.Namespace) -> None:
        if len(arguments.args or ()) != 1:
            raise ValueError("--args: is required once, for this host's radio")
        if arguments.peer_id == _node_id(arguments):
            raise ValueError("--peer-id: is this node's own id; give the other end's --node-id")
        self._end, self._arguments, self._plan = end, arguments, RadioPlan(settings)
        self._options = device_options(settings.device)
        self.node = self._plan.checked.settings.replace(
            goal="hold", sync="wire", node_id=_node_id(arguments), peer_id=arguments.peer_id
        )
        self.air_seconds, self.peer_id = 0.0, 0

    def _run_once(self, check: Callable[[Conversation], None]) -> None:
        link = usrp_link(
            self._arguments.args[0],
            self._plan.radio,
            self._plan.policies[0],
            self.node.replace(peer_id=self.node.peer_id or self.peer_id),
            bytes_in=True,
            bytes_out=True,
            modulation=self._arguments.modulation,
            model=self._plan.model,
            network=self._plan.network,
            **self._options,
        )
        link.modem._set_role(isinstance(self._end, Sender))
        conversation, began = Conversation(link, check), None
        with conversation.running():
            try:
                conversation.wait_for_peer(self.node.wait_seconds, self._absence())
                began, self.peer_id = (link.modem.status()[key] for key in ("seconds", "peer_id"))
                self._end.run(conversation)
            finally:
                self.air_seconds += link.modem.status()["seconds"] - began if began else 0.0

    def _absence(self) -> str:
        other = "receiver" if isinstance(self._end, Sender) else "sender"
        other += f" with the node id {self.node.peer_id}" if self.node.peer_id else ""
        return (
            f"no {other} was found in {self.node.wait_seconds:g} s; check that it is running, with "
            "the same frequencies, the same network id and a different node id. Also check the "
            "cabling and gains"
        )

    def run(self) -> None:
        end = self._end
        with interruptible() as interrupted, progress_bar(0, "B") as bar:
            bar.unit_scale, bar.miniters, moved = True, 0, -math.inf
            bar.dynamic_miniters = False

            def check(link: Conversation) -> None:
                nonlocal moved
                moved = time.monotonic() if end.good(link) != bar.n else moved
                is_waiting = time.monotonic() > moved + _STILL_SECONDS
                bar.desc = "waiting for the other end" if is_waiting else ""
                bar.total = end.size
                bar.update(end.good() - bar.n)
                if interrupted.is_set():
                    raise RuntimeError("interrupted")

            while not end.is_whole:
                try:
                    with releasing_devices():
                        self._run_once(check)
                except LinkFailure as error:
                    if not error.is_restart:
                        raise
                    note_once("one end was started again; going on from what the receiver has")


def _run(end: End, name: str, settings: Settings, arguments: argparse.Namespace) -> Result:
    transfer, failure = _Transfer(end, settings, arguments), None
    try:
        transfer.run()
    except (RuntimeError, OSError) as error:
        advice = "; run both commands again to resume" if end.good() else ""
        good = f"; {end.describe_good()}{advice}" if transfer.peer_id else ""
        failure = None if end.is_whole else RuntimeError(f"{message_of(error)}{good}")
    data = {
        "p": None,
        "ettr": None,
        "complete": end.is_whole,
        "bytes": end.good(),
        "sha256": end.sha256.hex() if end.is_whole else None,
        "air_seconds": transfer.air_seconds,
        "resumed_from": end.resumed_from,
        "node_id": transfer.node.node_id,
        "peer_id": transfer.peer_id or None,
    }
    if failure:
        return Result(data, "", error=failure)
    rate = 8e-3 * (end.good() - end.first_byte) / transfer.air_seconds
    resumed = f", resumed at byte {end.resumed_from:,}" if end.resumed_from else ""
    rows = [
        ("File", f"{name}; {end.good():,} bytes{resumed}"),
        ("SHA-256", f"{end.sha256.hex()}, the same at both ends"),
        ("Air time", f"{figure(transfer.air_seconds, 3)} s; {figure(rate, 3)} kb/s"),
        ("Node ids", f"{transfer.node.node_id} here, and {transfer.peer_id} there"),
    ]
    return Result(data, table(rows))


def _add_link_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--args", action="append", metavar="STR", help="UHD device arguments")
    for flag, text in (
        ("--node-id", "node id of this end (default: from the host's name and --args)"),
        ("--peer-id", "link only with the node that has this --node-id"),
    ):
        kind = as_argument(values.whole(1, MOST_NODE_ID))
        parser.add_argument(flag, metavar="ID", type=kind, default=0, help=text)
    parser.add_argument(
        "--modulation",
        metavar="NAME",
        type=as_argument(values.choice(*_MODULATIONS)),
        default=_MODULATIONS[0],
        help=f"modulation to send with: {', '.join(_MODULATIONS)} (default: automatic)",
    )


def _add_send_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the file to send")
    _add_link_arguments(parser)


def _add_receive_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", metavar="FILE", required=True, help="where to write the received file"
    )
    add_overwrite(parser)
    _add_link_arguments(parser)


_RADIO, _FLAGS = "--freq 2.45e9 --args serial=31A2B3C", "args freq channels rx-gain tx-gain"
_HELP = {
    "wait": "how long to wait for the other end; this also applies if it disappears during the "
    "transfer (default: 120)",
    "rho": "probability of the good state; give it to rehearse a transfer on bad channels "
    "(default: no model)",
}
SEND = Command(
    "send",
    "send a file to another host's radio",
    (f"a.bin {_RADIO}", f"a.bin {_RADIO} --peer-id 7"),
    f"{_FLAGS} wait node-id peer-id json",
    lambda settings, given: _run(Sender(given.file), given.file, settings, given),
    _add_send_arguments,
    _HELP,
    "FILE ",
)
RECEIVE = Command(
    "receive",
    "receive a file from another host's send command",
    (f"--output a.bin {_RADIO}", "--output a.bin --scenario band.yaml --args serial=31"),
    f"output {_FLAGS} wait node-id peer-id json",
    lambda settings, given: _run(
        Receiver(given.output, given.overwrite), given.output, settings, given
    ),
    _add_receive_arguments,
    _HELP,
)
