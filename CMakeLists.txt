# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-rendezvous
    VERSION 1.3.0
    DESCRIPTION "Blind multichannel rendezvous for GNU Radio"
    LANGUAGES CXX C)

if(WIN32)
    message(FATAL_ERROR "gr-rendezvous needs a POSIX system, and does not build on Windows.")
endif()

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# GCC takes a source in a batch for a header, and warns of its anonymous namespaces.
add_compile_options(-Wall -Wextra -Wno-subobject-linkage -Wno-psabi -Wno-unknown-warning-option)

# Logs and recordings pass 2 GiB on 32-bit systems too.
add_compile_definitions(_FILE_OFFSET_BITS=64)

# Most of the compile time goes on third-party headers, so each directory of sources is
# compiled as one unit. That also keeps clang-tidy quick.
option(CMAKE_UNITY_BUILD "Compile sources in batches" ON)
string(COMPARE EQUAL "${CMAKE_SYSTEM_NAME}" Linux on_linux)
option(RENDEZVOUS_VIRTUAL_USRP "Build the virtual USRP; needs Linux and UHD's headers" ${on_linux})
option(RENDEZVOUS_TESTS "Build the tests" OFF)
option(RENDEZVOUS_BENCHMARKS "Build the benchmarks" OFF)
option(RENDEZVOUS_SANITIZE "Build with ASan and UBSan" OFF)
option(RENDEZVOUS_FUZZ "Build the fuzzers; needs Clang and RENDEZVOUS_SANITIZE" OFF)
if(RENDEZVOUS_SANITIZE)
    add_compile_options(-O1 -g1 -fsanitize=address,undefined,float-cast-overflow
        -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=address,undefined)
endif()
if(RENDEZVOUS_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

include(cmake/GnuRadioPython.cmake)
include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

add_subdirectory(lib)
add_subdirectory(python)
add_subdirectory(apps)
add_subdirectory(grc)
include(cmake/Packaging.cmake)

if(RENDEZVOUS_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
if(RENDEZVOUS_BENCHMARKS)
    add_subdirectory(bench)
endif()
