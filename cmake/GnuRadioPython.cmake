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
