# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of surveys share."""

import contextlib
import io
import pathlib

import numpy as np
from gnuradio import rendezvous as rv

import support

SLOT = 3.4e-3


def levels(free, rng):
    return np.round(np.where(free, -92, -61) + rng.normal(size=free.shape), 2)


def table_text(header, columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns))


class SurveyTest(support.TestCase):
    def setUp(self):
        super().setUp()
        self.rng = np.random.default_rng(1)

    def surveyed(self, path, **settings):
        with contextlib.redirect_stderr(io.StringIO()) as notes:
            result = rv.survey(path, **settings)
        self.assertEqual(len(notes.getvalue().splitlines()), len(result["warnings"]))
        return result

    def of_text(self, text, **settings):
        pathlib.Path("f.csv").write_text(text)
        return self.surveyed("f.csv", **settings)

    def of_levels(self, readings, **settings):
        np.savetxt("f.csv", readings, "%.2f", ",")
        return self.surveyed("f.csv", **{"time_step": SLOT, **settings})

    def assert_close(self, found, expected, tolerance=1e-9):
        np.testing.assert_allclose(np.array(found, float), expected, rtol=0, atol=tolerance)

    def assert_warns(self, result, *mentions):
        for words in mentions:
            self.assertIn(words, " ".join(result["warnings"]))
