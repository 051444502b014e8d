# SPDX-License-Identifier: GPL-3.0-or-later
"""What a subcommand returns: text for people, and JSON for programs."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import Any


@dataclass
class Result:
    data: dict[str, Any]
    text: str
    agrees: bool = False  # every verdict in it does, and no run ended early
    failed: bool = False
    error: Exception | None = None  # raised once the JSON has been printed


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    return "inf" if isinstance(value, float) and math.isinf(value) else value


def to_json(data: dict[str, Any]) -> str:
    return json.dumps(_plain(data), allow_nan=False)
