# SPDX-License-Identifier: GPL-3.0-or-later
"""The survey subcommand."""

from __future__ import annotations

import argparse
import dataclasses

from .._settings import values
from .._settings.settings import Settings
from .._survey.band import Band
from .._survey.listening import Listener
from .._survey.request import DEFAULT_SECONDS, PARSERS, Request
from .._text.formats import note
from .._text.survey import STRIP_COLUMNS, describe_survey
from .command import Command, add_overwrite, as_argument
from .output import Result
from .progress import interruptible, progress_bar

_HELP = {
    "freq": "centre of the band, or of each channel (default: the middle of the file's band)",
    "channels": "number of channels (default: 4 on a radio, or as many as a file's band holds)",
    "spacing": "spacing between channels (default: the sample rate, or spread over a file's band)",
    "policy": "a protocol, such as ble, tsch or expresslrs, whose channels and slot length the "
    "survey should use (default: the survey finds the best blind policy)",
    "parameters": "parameters of the protocol that --policy names",
    "r": "meeting probability on a busy channel and on a free one",
    "hop": "the hop mode that the usrp command will use; unless it is baseband, a wide band is "
    "surveyed one part at a time",
}


def _listen(radio: Listener) -> Band:
    with interruptible() as interrupted, progress_bar(100, "%") as bar:

        def should_stop() -> bool:
            bar.update(int(100 * radio.progress()) - bar.n)
            return interrupted.is_set()

        band = radio.measure(should_stop)
    if interrupted.is_set():
        note("interrupted; the survey is of what was heard until then")
    return band


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    request = Request(*(getattr(arguments, field.name) for field in dataclasses.fields(Request)))
    survey, data = request.run(settings, _listen)
    busy = survey.overview(STRIP_COLUMNS)[1]
    return Result(data, describe_survey(data, busy, arguments.threshold is not None))


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--from",
        dest="source",
        metavar="FILE",
        type=as_argument(values.path),
        help="a power sweep, a table of RSSI, or IQ samples; from rtl_power, hackrf_sweep, "
        "soapy_power or rtl_power_fftw, or as SigMF, WAV, a File Meta Sink's file or raw IQ",
    )
    parser.add_argument(
        "--layout",
        metavar="columns|rows|readings",
        type=as_argument(PARSERS["layout"]),
        help="whether a table has a column for each channel, a row for each channel, or a row for "
        "each reading (default: what the file shows)",
    )
    parser.add_argument(
        "--columns",
        metavar="TITLES",
        type=as_argument(PARSERS["columns"]),
        help="titles for a table's first columns, in place of those in the file; each is time, "
        "channel, frequency, rssi, a frequency such as 868MHz, or skip",
    )
    parser.add_argument(
        "--sign",
        metavar="plus|minus",
        type=as_argument(PARSERS["sign"]),
        help="give minus for a table whose levels are dBm without the minus sign",
    )
    parser.add_argument(
        "--args", metavar="STR", help="UHD device arguments; the survey only receives"
    )
    parser.add_argument(
        "--soapy",
        metavar="ARGS",
        help="receive through SoapySDR, as in driver=rtlsdr; --iq-rate sets the receiver's rate",
    )
    parser.add_argument(
        "--seconds",
        metavar="S",
        type=as_argument(PARSERS["seconds"]),
        help=f"how long to listen to each channel (default: {DEFAULT_SECONDS:g})",
    )
    parser.add_argument(
        "--time-step",
        metavar="S",
        type=as_argument(PARSERS["time_step"]),
        help="the time between a file's rows or sweeps, such as 0.02 or 20ms (default: from its "
        "timestamps)",
    )
    parser.add_argument(
        "--threshold",
        metavar="DB",
        type=as_argument(PARSERS["threshold"]),
        help="the level above which a channel is busy; in the file's dB or in dBFS "
        "(default: 6 dB over the noise floor, or more if the floor is uneven)",
    )
    parser.add_argument("--output", metavar="SCENARIO", help="write the band as a scenario")
    parser.add_argument("--plot", metavar="FILE", help="draw the occupancy as PNG, SVG or PDF")
    add_overwrite(parser)


COMMAND = Command(
    "survey",
    "fit a channel model to a band, or to a recording of one",
    (
        "--from sweep.csv --output band.yaml --plot band.png",
        "--soapy driver=rtlsdr --freq 868e6 --channels 2",
    ),
    "from args soapy freq channels seconds threshold min-p output plot json",
    _run,
    _add_arguments,
    _HELP,
)
