# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement as one self-contained HTML page."""

from __future__ import annotations

import base64
import json
from html import escape
from typing import Any, Sequence

from .. import _bindings as rv
from .._files.discovery_logs import Discovery
from .._text.formats import printable
from .._text.summaries import describe_folded, radio_rows, result_rows, setting_rows
from .links import plot_discovery
from .names import early_end
from .report import PANELS, Drawn
from .style import render

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; max-width: 70rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; margin-bottom: 0; } h2 { font-size: 1.1rem; margin: 1.5rem 0 .4rem; }
.source, figcaption { color: #566173; }
.verdict { padding: .7rem 1rem; border-left: 6px solid #7b8494; background: #f0f2f5; }
.verdict strong { font-size: 1.25rem; margin-right: .6rem; }
.agrees { border-color: #1e7d43; background: #e8f5ed; }
.disagrees { border-color: #b3261e; background: #fbeceb; }
th { text-align: left; font-weight: 500; color: #566173; white-space: nowrap; }
th, td { padding: .15rem 1.2rem .15rem 0; vertical-align: top; }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(18rem, 1fr)); gap: 1rem; }
figure { margin: 1rem 0 0; } img { width: 100%; } pre { white-space: pre-wrap; font-size: .8rem; }
details { margin: 1rem 0 2rem; }
"""
_MOST_SETTINGS_CHARACTERS = 100_000


def _text(text: str) -> str:
    return escape(printable(text))


def _table(rows: Sequence[tuple[str, str]]) -> str:
    cells = "".join(
        f"<tr><th>{_text(name)}</th><td>{_text(value)}</td></tr>" for name, value in rows
    )
    return f"<table>{cells}</table>"


def _image(title: str, figure: Any) -> str:
    return (
        f"<figure><figcaption>{title}</figcaption>"
        f'<img alt="{title}" src="data:image/svg+xml;base64,'
        f'{base64.b64encode(render(figure, "svg")).decode()}"></figure>'
    )


def _segment(drawn: Drawn, place: int) -> str:
    summary = drawn.summaries[place]
    *results, (_, verdict) = result_rows(summary)
    faults = radio_rows(summary)
    images = "".join(
        _image(title, drawn.figure(panel, place))
        for panel, (title, _) in PANELS.items()
        if panel in drawn.panels(place)
    )
    kind, title, reason = summary.verdict, summary.verdict.capitalize(), verdict.partition(": ")[2]
    if not summary.complete:
        kind = "inconclusive" if kind == "agrees" else kind
        title, reason = early_end(summary, "").capitalize(), f"So far: {verdict}"
    parts = [
        f'<p class="verdict {kind}"><strong>{title}</strong> {_text(reason)}</p>',
        _table([row for row in results if row not in faults]),
        f'<div class="plots">{images}</div>',
    ]
    if summary.settings.get("radios"):
        parts += [
            "<h2>Radio</h2>",
            _table(([("Faults", "none")] if not summary.faulty else []) + faults),
        ]
    elif faults:
        parts.append(_table(faults))
    everything = json.dumps(summary.settings, indent=2)[:_MOST_SETTINGS_CHARACTERS]
    parts += [
        "<h2>Settings</h2>",
        _table(setting_rows(summary)),
        f"<details><summary>Every setting</summary><pre>{escape(everything)}</pre></details>",
    ]
    return "\n".join(parts)


def page(drawn: Drawn, source: str) -> str:
    count = len(drawn.summaries)
    sections = []
    for place, own in drawn.differences().items():
        name = ", ".join(f"{key} {value}" for key, value in own.items() if key != "segment")
        heading = f"Segment {place + 1} of {count}" + (f": {_text(name)}" if name else "")
        sections.append((f"<h2>{heading}</h2>" if count > 1 else "") + _segment(drawn, place))
    if len(sections) < count:
        sections.insert(
            0, f"<p>Not shown: {describe_folded(drawn.summaries, list(drawn.curves))}.</p>"
        )
    return _whole(sections, source)


def discovery_page(found: Discovery, rows: Sequence[tuple[str, str]], source: str) -> str:
    image = _image("Edges found", plot_discovery(found, None)) if found.links else ""
    plots = f'<div class="plots" style="max-width: 34rem">{image}</div>'
    return _whole([_table(rows), plots], source)


def _whole(sections: Sequence[str], source: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Time to rendezvous: {_text(source)}</title><style>{_STYLE}</style></head><body>\n"
        f'<h1>Time to rendezvous</h1><p class="source">{_text(source)} &middot; '
        f"gr-rendezvous {rv.__version__}</p>\n" + "\n".join(sections) + "\n</body></html>\n"
    )
