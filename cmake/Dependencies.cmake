# SPDX-License-Identifier: GPL-3.0-or-later
# Finds all that the module needs, and names in one error whatever is missing or too old.
# The oldest versions are about those of Ubuntu 22.04. docs/install.md lists them too.
include(CheckCXXSourceCompiles)

set(problems "")
macro(require_version name found least)
    if("${found}" STREQUAL "")
        string(APPEND problems "  ${name} ${least} or later is needed, and was not found.\n")
    elseif("${found}" VERSION_LESS ${least})
        string(APPEND problems "  ${name} ${least} or later is needed, and ${found} was found.\n")
    endif()
endmacro()

macro(stop_at_problems)
    if(problems)
        message(FATAL_ERROR "gr-rendezvous cannot be built here:\n${problems}"
                            "See docs/install.md for the packages to install.")
    endif()
endmacro()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    require_version(GCC "${CMAKE_CXX_COMPILER_VERSION}" 11)
endif()
check_cxx_source_compiles("
    #include <charconv>
    int main(int, char** text) { double x; std::from_chars(*text, *text, x); }"
    HAVE_FROM_CHARS_FOR_DOUBLE)
if(NOT HAVE_FROM_CHARS_FOR_DOUBLE)
    unset(HAVE_FROM_CHARS_FOR_DOUBLE CACHE)
    string(APPEND problems "  The C++ library of GCC 11 or LLVM 20, or a later one, is needed.\n")
endif()

foreach(entry Python:3.10 numpy:1.21 matplotlib:3.5 PyYAML:5.4 tqdm:4.57)
    string(REPLACE ":" ";" entry ${entry})
    list(GET entry 0 name)
    list(GET entry 1 least)
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/python_version.py ${name}
        OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    require_version("For ${PYTHON_EXECUTABLE}, ${name}" "${found}" ${least})
endforeach()

# A version is not given to find_package(), as some packages then refuse their later releases.
find_package(Eigen3 QUIET NO_MODULE)
require_version(Eigen "${Eigen3_VERSION}" 3.4)
find_package(nlohmann_json QUIET)
require_version(nlohmann-json "${nlohmann_json_VERSION}" 3.9)
find_package(PkgConfig QUIET)
require_version(pkg-config "${PKG_CONFIG_VERSION_STRING}" 0.29)
if(PKG_CONFIG_FOUND)
    pkg_check_modules(nlopt QUIET IMPORTED_TARGET nlopt)
    require_version(NLopt "${nlopt_VERSION}" 2.6)
    if(RENDEZVOUS_VIRTUAL_USRP)
        pkg_check_modules(uhd QUIET IMPORTED_TARGET uhd)
        require_version("For the virtual USRP, UHD" "${uhd_VERSION}" 4.1)
    endif()
endif()

# GNU Radio's package finds Boost, and the Python that pybind11 must then use.
find_package(Gnuradio QUIET COMPONENTS blocks fec fft)
if(Gnuradio_FOUND)
    require_version("GNU Radio" "${Gnuradio_VERSION}" 3.10.1)
    require_version(Boost "${Boost_VERSION_STRING}" 1.74)
    find_package(pybind11 QUIET)
    require_version(pybind11 "${pybind11_VERSION}" 2.9)
else()
    string(APPEND problems "  GNU Radio's development files are needed, and were not found. "
                           "${Gnuradio_NOT_FOUND_MESSAGE}\n")
endif()
stop_at_problems()

include(${CMAKE_CURRENT_LIST_DIR}/PybindAbi.cmake)
stop_at_problems()
