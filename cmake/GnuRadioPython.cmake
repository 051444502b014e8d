# SPDX-License-Identifier: GPL-3.0-or-later
# Sets PYTHON_EXECUTABLE to an interpreter that can import GNU Radio. The first python3 on
# PATH often belongs to pyenv, conda or a virtual environment, and cannot.
if(NOT PYTHON_EXECUTABLE)
    execute_process(
        COMMAND "${PROJECT_SOURCE_DIR}/scripts/find-python"
        OUTPUT_VARIABLE found_python
        OUTPUT_STRIP_TRAILING_WHITESPACE)
    if(NOT found_python)
        message(FATAL_ERROR "No Python can import gnuradio. Install GNU Radio, or name "
                            "its interpreter with -DPYTHON_EXECUTABLE=PATH.")
    endif()
    set(PYTHON_EXECUTABLE "${found_python}" CACHE FILEPATH "GNU Radio's Python")
endif()

# The libraries must be the ones that this Python loads.
string(FIND "${PYTHON_EXECUTABLE}" "$ENV{CONDA_PREFIX}/" position)
if(NOT "$ENV{CONDA_PREFIX}" STREQUAL "" AND position EQUAL 0)
    list(PREPEND CMAKE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        set(CMAKE_INSTALL_PREFIX "$ENV{CONDA_PREFIX}" CACHE PATH "Where to install" FORCE)
    endif()
endif()

# GNU Radio's own choice for the prefix /usr is a directory that Debian's Python ignores.
if(NOT DEFINED GR_PYTHON_DIR)
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/python_dir.py ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE python_dir
        OUTPUT_STRIP_TRAILING_WHITESPACE)
    if(python_dir)
        set(GR_PYTHON_DIR ${python_dir})
    endif()
endif()
