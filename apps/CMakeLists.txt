# SPDX-License-Identifier: GPL-3.0-or-later
set(package_root ../python)
configure_file(gr_rendezvous.in gr_rendezvous @ONLY)
