# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the files that other people's programs would."""

import json
import pathlib
import struct

import numpy as np


def write_sigmf(name, samples, datatype="cf32_le", rate=1e6, captures=({},), **header):
    """Integers have 1 for full scale. Keywords become core: fields."""
    parts = np.ascontiguousarray(samples, complex).view(float).ravel()
    kind, bits = datatype[1], int(datatype[2:].partition("_")[0])
    if kind != "f":
        half = 2.0 ** (bits - 1)
        parts = np.round(parts * half + (half - 0.5) * (kind == "u"))
    order = ">" if datatype.endswith("_be") else "<"
    data = parts.astype(f"{order}{kind}{bits // 8}").tobytes()
    pathlib.Path(header.get("dataset", f"{name}.sigmf-data")).write_bytes(data)
    fields = {"datatype": datatype, "sample_rate": rate, "version": "1.2.0", **header}
    meta = {
        "global": {f"core:{key}": value for key, value in fields.items()},
        "captures": [
            {f"core:{key}": value for key, value in {"sample_start": 0, **capture}.items()}
            for capture in captures
        ],
        "annotations": [],
    }
    pathlib.Path(f"{name}.sigmf-meta").write_text(json.dumps(meta))
    return data


def write_wav(path, samples, rate, bits=16, chunks=b"", length=None):
    """`chunks` go before the data, whose header may give a wrong `length`. 32 bits are floats."""
    parts = np.ascontiguousarray(samples, complex).view(float)
    if bits == 32:
        data = parts.astype("<f4").tobytes()
    elif bits == 8:
        data = np.round(parts * 128 + 127.5).astype("u1").tobytes()
    else:
        wide = np.round(parts * 2.0 ** (bits - 1)).astype("<i4")
        data = wide.view("u1").reshape(-1, 4)[:, : bits // 8].tobytes()
    form = struct.pack("<HHIIHH", 1 + 2 * (bits == 32), 2, int(rate), 0, bits // 4, bits)
    body = b"WAVEfmt " + struct.pack("<I", 16) + form + chunks
    body += b"data" + struct.pack("<I", len(data) if length is None else length) + data
    pathlib.Path(path).write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)


def resampled(samples, ratio):
    """Exactly, by padding the spectrum."""
    spectrum, half = np.fft.fft(samples), len(samples) // 2
    padding = np.zeros(round(len(samples) * ratio) - len(samples))
    return ratio * np.fft.ifft(np.concatenate([spectrum[:half], padding, spectrum[half:]]))


def shifted(samples, cycles_per_sample):
    return samples * np.exp(2j * np.pi * cycles_per_sample * np.arange(len(samples)))


def noise(rng, count, power=1.0):
    return np.sqrt(power / 2) * (rng.normal(size=count) + 1j * rng.normal(size=count))


def markov_states(rng, steps, rho, omega):
    """Whether each channel is free, by step."""
    draws = rng.random((steps, len(rho))) < rho
    fresh = rng.random(draws.shape) >= omega
    latest = np.maximum.accumulate(fresh * np.arange(steps)[:, None])
    return np.take_along_axis(draws, latest, axis=0)
