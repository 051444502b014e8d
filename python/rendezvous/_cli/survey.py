# SPDX-License-Identifier: GPL-3.0-or-later
"""The survey subcommand."""

from __future__ import annotations

import argparse
import dataclasses
import os

from .._experiments.survey import Survey
from .._experiments.survey_files import Band, read_band
from .._experiments.survey_radio import RadioSurvey
from .._files.output_file import OutputFile
from .._files.scenario import scenario_text
from .._plots.style import image_format, render
from .._plots.survey import IMAGE_COLUMNS, draw_survey
from .._settings import values
from .._settings.options import OPTIONS, Settings
from .._text.formats import note, printable
from .._text.survey import STRIP_COLUMNS, describe_survey
from .command import Command, add_overwrite, as_argument
from .output import Result
from .progress import interruptible, progress_bar

_DEFAULT_SECONDS = 10.0
_HELP = {
    "freq": "centre of the band, or of each channel (default: the middle of the file's band)",
    "channels": "number of channels (default: 4 on a radio; from a file, those that fit)",
    "spacing": "between channels (default: the sample rate, or spread over a file's band)",
    "r": "meeting probability on a busy channel and on a free one",
    "hop": "what usrp will hop with; unless it is baseband, wide bands are watched in turns",
}
_OPTIONS = (*_HELP, "min_p", "decimation", "rx_gain", "rx_antenna", "clock_source", "time_source")


def _listen(settings: Settings, arguments: argparse.Namespace) -> Band:
    if arguments.time_step:
        raise ValueError("--time-step: is for files")
    radio = RadioSurvey(arguments.args, settings, arguments.seconds or _DEFAULT_SECONDS)
    with interruptible() as interrupted, progress_bar(radio.total_steps, " steps") as bar:

        def should_stop() -> bool:
            bar.update(radio.steps_done() - bar.n)
            return interrupted.is_set()

        band = radio.measure(should_stop)
    if interrupted.is_set():
        note("interrupted; the survey is of what was heard until then")
    return band


def _outputs(arguments: argparse.Namespace) -> dict[str, OutputFile]:
    taken = {os.path.realpath(arguments.source or os.devnull)}
    outputs = {}
    for flag in ("output", "plot"):
        if path := getattr(arguments, flag):
            if os.path.realpath(path) in taken - {os.devnull}:
                raise ValueError(f"--{flag}: {path} is already one of this survey's files")
            taken.add(os.path.realpath(path))
            outputs[flag] = OutputFile(f"--{flag}", path, arguments.overwrite)
    if arguments.plot:
        image_format(arguments.plot)
    return outputs


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    if (arguments.args is None) == (arguments.source is None):
        raise ValueError("survey needs either --from FILE or --args with a USRP's arguments")
    if arguments.source is not None and arguments.seconds:
        raise ValueError("--seconds: is for a radio")
    if len(settings["r"]) != 2 or not 0 <= settings["r"][0] <= settings["r"][1] <= 1:
        raise ValueError("r: needs two probabilities, for busy and then for free")
    outputs = _outputs(arguments)
    if arguments.source is None:
        band = _listen(settings, arguments)
    else:
        band = read_band(arguments.source, settings)
    survey = Survey(band, arguments.threshold, arguments.time_step)
    if arguments.output and not survey.scenario:
        raise ValueError("--output: the file has one channel; give --channels N for N like it")
    data = {**survey.results(), "scenario": arguments.output, "plot": arguments.plot}
    if arguments.output:
        outputs["output"].write(scenario_text(survey.scenario))
    if arguments.plot:
        figure = draw_survey(data, survey.overview(IMAGE_COLUMNS), survey.levels, survey.histogram)
        outputs["plot"].write(render(figure, image_format(arguments.plot)))
    for warning in data["warnings"]:
        note(f"warning: {printable(warning)}")
    busy = survey.overview(STRIP_COLUMNS)[1]
    return Result(data, describe_survey(data, busy, arguments.threshold is not None))


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--from",
        dest="source",
        metavar="FILE",
        type=as_argument(values.path),
        help="the CSV of rtl_power, hackrf_sweep or soapy_power, a table of RSSI in dB, or SigMF",
    )
    parser.add_argument("--args", metavar="STR", help="UHD device arguments; it only receives")
    parser.add_argument(
        "--seconds",
        metavar="S",
        type=as_argument(values.between(0.01, 86400)),
        help=f"for which the radio listens (default: {_DEFAULT_SECONDS:g})",
    )
    parser.add_argument(
        "--time-step",
        metavar="S",
        type=as_argument(values.between(1e-9, 1e6)),
        help="seconds between a file's rows or sweeps (default: from its timestamps)",
    )
    parser.add_argument(
        "--threshold",
        metavar="DB",
        type=as_argument(values.number),
        help="the level above which a channel is busy, in the file's dB or in dBFS "
        "(default: 6 to 12 dB over the noise floor)",
    )
    parser.add_argument("--output", metavar="SCENARIO", help="write the band as a scenario")
    parser.add_argument("--plot", metavar="FILE", help="draw the occupancy as PNG, SVG or PDF")
    add_overwrite(parser)


COMMAND = Command(
    "survey",
    "measure a band, or read a recording of one, and fit a channel model",
    ("slots",),
    _run,
    _add_arguments,
    tuple(
        dataclasses.replace(OPTIONS[name], help=_HELP.get(name, OPTIONS[name].help))
        for name in _OPTIONS
    ),
)
