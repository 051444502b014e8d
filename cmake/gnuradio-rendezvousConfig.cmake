# SPDX-License-Identifier: GPL-3.0-or-later
# Provides the target gnuradio::gnuradio-rendezvous.
include(CMakeFindDependencyMacro)
# GNU Radio's own package needs C for its checks.
enable_language(C)
find_dependency(Gnuradio 3.10)
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-rendezvousTargets.cmake")
