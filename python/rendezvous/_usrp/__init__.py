# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs, through gr-uhd's own source and sink."""
