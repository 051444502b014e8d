# SPDX-License-Identifier: GPL-3.0-or-later
"""From a band, or a recording of one, to a model and a policy."""
