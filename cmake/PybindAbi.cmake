# SPDX-License-Identifier: GPL-3.0-or-later
# Two Python modules share their C++ types only if pybind11 gives them the same ABI tag, and
# our blocks derive from GNU Radio's. Sets pybind_abi_definitions, or adds to the problems.

# conda-forge leaves the compiler out of the tag, by definitions in GNU Radio's own macros.
file(READ ${Gnuradio_DIR}/GrPybind.cmake macros)
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"\"" pybind_abi_definitions "${macros}")
list(REMOVE_DUPLICATES pybind_abi_definitions)

function(read_abi_tag binary result)
    set(pattern "__pybind11_internals_v[0-9]+[A-Za-z0-9_]*")
    file(STRINGS ${binary} text REGEX ${pattern} LIMIT_COUNT 1)
    string(REGEX MATCH ${pattern} tag "${text}")
    set(${result} "${tag}" PARENT_SCOPE)
endfunction()

function(check_abi_tag)
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -c "from gnuradio.gr import gr_python as m; print(m.__file__)"
        OUTPUT_VARIABLE printed OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    string(REGEX MATCH "[^\n]*$" module "${printed}") # GNU Radio may log a line first
    if(NOT EXISTS "${module}")
        set(problems "  ${PYTHON_EXECUTABLE} cannot import gnuradio.\n" PARENT_SCOPE)
        return()
    endif()
    read_abi_tag(${module} theirs)

    set(flags ${pybind_abi_definitions})
    list(TRANSFORM flags PREPEND -D)
    foreach(directory IN LISTS pybind11_INCLUDE_DIRS)
        list(APPEND flags -I${directory})
    endforeach()
    set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/pybind_abi)
    file(WRITE ${probe}.cc "#include <pybind11/detail/internals.h>\n"
                           "const char* tag() { return PYBIND11_INTERNALS_ID; }\n")
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -std=c++17 ${flags} -c ${probe}.cc -o ${probe}.o
        RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    if(failed OR NOT theirs)
        return() # The module makes the same check when it is imported.
    endif()
    read_abi_tag(${probe}.o ours)
    if(NOT ours STREQUAL theirs)
        string(CONCAT text
            "  pybind11 ${pybind11_VERSION} with ${CMAKE_CXX_COMPILER} does not match the build of "
            "GNU Radio: its ABI is ${ours}, and GNU Radio's is ${theirs}. Use the compiler and "
            "the pybind11 that GNU Radio was built with; `gnuradio-config-info --cxx --pybind` "
            "prints them.\n")
        set(problems "${text}" PARENT_SCOPE)
    endif()
endfunction()

# A sanitizer's or a fuzzer's build is for the C++ tests, and may use another compiler.
if(NOT RENDEZVOUS_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
    check_abi_tag()
endif()
