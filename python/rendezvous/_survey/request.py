# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole survey, as the command and the Python function run it."""

from __future__ import annotations

import itertools
import os
from dataclasses import dataclass
from typing import Any, Callable, Sequence

from .._errors import setting_error
from .._runs.recordings import iq_hints
from .._files.iq_file import is_iq_file
from .._files.logs import Path
from .._files.output_file import OutputFile
from .._files.rssi_table import LAYOUTS, TableHints
from .._files.scenario import scenario_text
from .._files.text_file import NotText
from .._plots.style import image_format, render
from .._plots.survey import IMAGE_COLUMNS, draw_survey
from .._settings import values
from .._settings.keywords import as_flag_text, parse_keywords
from .._settings.naming import as_keywords
from .._settings.settings import DECLARED, Settings, is_honoured
from .._text.formats import note, printable
from .._usrp.errors import releasing_devices
from .band import Band
from .for_protocols import check_policy, with_protocol_channels
from .from_iq import band_in_recording
from .from_soapy import SoapyListener
from .from_text import band_in_text
from .from_usrp import UsrpListener
from .listening import Listener
from .results import Survey

DEFAULT_SECONDS = 10.0
PARSERS: dict[str, Callable[[str], Any]] = {
    "seconds": values.between(0.01, 86400),
    "time_step": values.seconds,
    "threshold": values.between(-300, 300),
    "layout": values.choice(*LAYOUTS),
    "columns": values.titles,
    "sign": values.choice("plus", "minus"),
}


def _band_in_file(path: str, settings: Settings, table: TableHints) -> Band:
    hints = iq_hints(settings.samples)
    if hints.format or hints.rate or is_iq_file(path):
        for name in itertools.compress(table._fields, table):
            raise ValueError(f"--{name}: is for a table of RSSI, and {path} holds samples")
        band = band_in_recording(path, with_protocol_channels(settings))
    else:
        try:
            band = band_in_text(path, settings, table)
        except NotText:
            raise ValueError(
                f"{path}: is not text, SigMF or WAV; for raw IQ give --iq-format and --iq-rate, "
                "and save a spreadsheet as CSV"
            ) from None
        if hints.frequency is not None:
            raise setting_error("iq_freq", f"is for samples, and {path} holds powers; give --freq")
    if (rate := band.settings.node.sample_rate) != settings.node.sample_rate:
        band.warnings.append(
            f"the radio link's sample rate is lowered to the channels' spacing, {rate:g} Hz"
        )
    return band


@dataclass(frozen=True)
class Request:
    """What a survey takes besides the settings."""

    source: str | None
    args: str | None
    soapy: str | None
    seconds: float | None
    time_step: float | None
    threshold: float | None
    output: str | None
    plot: str | None
    overwrite: bool
    layout: str | None
    columns: list[str] | None
    sign: str | None

    def _check(self, settings: Settings) -> None:
        check_policy(settings)
        if [self.source, self.args, self.soapy].count(None) != 2:
            raise ValueError(
                "survey needs either --from FILE, --args with a USRP's arguments, or --soapy"
            )
        if self.source is not None and self.seconds:
            raise ValueError("--seconds: is for a radio, and cannot be used with --from")
        for name in ("time_step", *TableHints._fields) if self.source is None else ():
            if getattr(self, name):
                raise ValueError(f"--{name.replace('_', '-')}: is for files, so it needs --from")
        for name in settings.samples.given() if self.source is None else ():
            if name != "iq_rate" or self.soapy is None:
                raise setting_error(name, "is for a recording, so it needs --from")
        if len(settings.model.r) != 2 or not 0 <= settings.model.r[0] <= settings.model.r[1] <= 1:
            raise setting_error(
                "r", "needs two probabilities, for busy and then for free channels, in rising order"
            )
        if settings.model.r[1] == 0:
            raise setting_error("r", "must be above 0 on a free channel")

    def _outputs(self) -> dict[str, OutputFile]:
        paths = {"output": self.output, "plot": self.plot}
        taken = {os.path.realpath(self.source or os.devnull)}
        outputs = {}
        for kind, path in paths.items():
            flag = f"--{kind}"
            if path:
                if os.path.realpath(path) in taken - {os.devnull}:
                    raise ValueError(f"{flag}: {path} is already one of this survey's files")
                taken.add(os.path.realpath(path))
                outputs[kind] = OutputFile(flag, path, self.overwrite)
        if self.plot:
            image_format(self.plot)
        return outputs

    def _band(self, settings: Settings, listen: Callable[[Listener], Band]) -> Band:
        seconds = self.seconds or DEFAULT_SECONDS
        if self.source is None and (placed := with_protocol_channels(settings)) is not settings:
            settings = placed if "hop" in settings.band else placed.replace(hop="lo")
        if self.args is not None:
            return listen(UsrpListener(self.args, settings, seconds))
        if self.soapy is not None:
            return listen(SoapyListener(self.soapy, settings, seconds))
        table = TableHints(self.layout, self.columns, self.sign)
        return _band_in_file(self.source or "", settings, table)

    def _write_scenario(self, survey: Survey, outputs: dict[str, OutputFile]) -> None:
        if not survey.advice:
            raise ValueError(
                "--output: the file has one channel; give --channels N to model a band of N such "
                "channels"
            )
        beside = stem = os.path.splitext(outputs["output"].path)[0] + ".states"
        if trace := survey.trace():
            if outputs["output"].is_stream:
                raise ValueError(
                    "--output: must be a regular file, as a file of the recorded states is written "
                    "beside it"
                )
            taken = os.path.realpath(self.source or os.devnull)
            for attempt in itertools.count(2):
                path = os.path.realpath(beside + ".csv")
                if path != taken and (self.overwrite or not os.path.exists(path)):
                    break
                beside = f"{stem}-{attempt}"
            OutputFile("--output", beside + ".csv", self.overwrite).write(trace)
        # Another kind of receiver's gain and antenna mean nothing to a USRP.
        settings = survey.scenario(beside + ".csv", for_usrp=self.soapy is None)
        outputs["output"].write(scenario_text(settings, os.path.basename))

    def run(
        self, settings: Settings, listen: Callable[[Listener], Band]
    ) -> tuple[Survey, dict[str, Any]]:
        """Also returns the command's JSON."""
        self._check(settings)
        outputs = self._outputs()
        survey = Survey(self._band(settings, listen), self.threshold, self.time_step)
        data: dict[str, Any] = {**survey.results(), "scenario": self.output, "plot": self.plot}
        if self.output:
            self._write_scenario(survey, outputs)
        if self.plot:
            figure = draw_survey(data, survey.overview(IMAGE_COLUMNS), *survey.histogram())
            outputs["plot"].write(render(figure, image_format(self.plot)))
        for warning in data["warnings"]:
            note(f"warning: {printable(warning)}")
        return survey, data


def survey(
    source: Path | None = None,
    *,
    args: str | None = None,
    soapy: str | None = None,
    seconds: float | None = None,
    time_step: float | None = None,
    threshold: float | None = None,
    output: Path | None = None,
    plot: Path | None = None,
    overwrite: bool = False,
    layout: str | None = None,
    columns: str | Sequence[str] | None = None,
    sign: str | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """Surveys a band as the command does, and returns that command's JSON.

    `source` is the file of --from. The other keywords are the command's flags, with underscores:
    survey("sweep.csv", freq=2.44e9, channels=16, output="band.yaml"). Read the result's "warnings".
    """
    for name in settings:
        if name not in DECLARED or not is_honoured(name, "survey"):
            known = [*PARSERS, *(other for other in DECLARED if is_honoured(other, "survey"))]
            raise TypeError(f"{name}: a survey has no such setting{values.suggestion(name, known)}")
    flags = parse_keywords(settings)

    def checked(name: str, value: Any) -> Any:
        try:
            return None if value is None else PARSERS[name](as_flag_text(value))
        except ValueError as error:
            raise setting_error(name, str(error)) from None

    def named(path: Path | None) -> str | None:
        return None if path is None else os.fsdecode(path)

    request = Request(
        named(source),
        args,
        soapy,
        checked("seconds", seconds),
        checked("time_step", time_step),
        checked("threshold", threshold),
        named(output),
        named(plot),
        overwrite,
        checked("layout", layout),
        checked("columns", columns),
        checked("sign", sign),
    )
    with as_keywords(flags), releasing_devices():
        return request.run(Settings(flags), lambda radio: radio.measure(lambda: False))[1]
