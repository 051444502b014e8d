# SPDX-License-Identifier: GPL-3.0-or-later
# The script finds its package by a relative path, so an installed tree can be moved.
set(package_root ../python)
configure_file(gr_rendezvous.in gr_rendezvous @ONLY)
file(RELATIVE_PATH package_root /${CMAKE_INSTALL_BINDIR} /${GR_PYTHON_DIR})
configure_file(gr_rendezvous.in installed/gr_rendezvous @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/installed/gr_rendezvous TYPE BIN)

file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/rendezvous/*.py)
add_custom_command(OUTPUT gr_rendezvous.1
    COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python
            ${PYTHON_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/make_man_page.py gr_rendezvous.1
    DEPENDS make_man_page.py _bindings ${command_sources})
add_custom_target(man_page ALL DEPENDS gr_rendezvous.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/gr_rendezvous.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
