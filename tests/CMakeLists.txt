# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Boost REQUIRED COMPONENTS unit_test_framework)

# One executable, and one CTest test for the suite in each cpp/test_NAME.cc.
file(GLOB suites CONFIGURE_DEPENDS cpp/test_*.cc)
add_executable(rendezvous_tests cpp/main.cc cpp/plain_ettr.cc cpp/support.cc ${suites})
target_compile_definitions(rendezvous_tests
    PRIVATE BOOST_TEST_DYN_LINK TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
set_source_files_properties(cpp/main.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(rendezvous_tests PRIVATE -O1)
target_link_libraries(rendezvous_tests PRIVATE rendezvous_objects Boost::unit_test_framework)
foreach(suite IN LISTS suites)
    string(REGEX REPLACE ".*/test_(.*)\\.cc" "\\1" name ${suite})
    add_test(NAME cpp_${name} COMMAND rendezvous_tests --run_test=${name}_suite)
    set_tests_properties(cpp_${name} PROPERTIES LABELS cpp TIMEOUT 1200) # sanitizers are slow
endforeach()

# The naive reference, which shares nothing with the library.
add_executable(reference reference/main.cc)
target_link_libraries(reference PRIVATE nlohmann_json::nlohmann_json)

# qa_soapy_receivers loads these under SoapySDR's modules, in place of the USB libraries.
find_package(Threads REQUIRED)
foreach(name rtlsdr hackrf)
    add_library(stand_in_${name} SHARED standins/${name}.cc)
    target_link_libraries(stand_in_${name} PRIVATE Threads::Threads)
    set_target_properties(stand_in_${name} PROPERTIES
        OUTPUT_NAME ${name} SOVERSION 0 CXX_VISIBILITY_PRESET default
        LIBRARY_OUTPUT_DIRECTORY standins)
endforeach()

# Without Clang's runtime the fuzzers are only compiled, which lets clang-tidy see them.
add_custom_target(fuzzers)
foreach(name log beacon survey frames)
    if(RENDEZVOUS_FUZZ)
        add_executable(fuzz_${name} EXCLUDE_FROM_ALL fuzz/fuzzer.cc)
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    else()
        add_library(fuzz_${name} OBJECT EXCLUDE_FROM_ALL fuzz/fuzzer.cc)
    endif()
    set_target_properties(fuzz_${name} PROPERTIES UNITY_BUILD OFF)
    target_compile_definitions(fuzz_${name} PRIVATE FUZZ_TARGET=fuzz_${name})
    target_link_libraries(fuzz_${name} PRIVATE rendezvous_objects)
    add_dependencies(fuzzers fuzz_${name})
endforeach()

# The install test builds this for real; here it is only for clang-tidy to see.
add_library(consumer OBJECT EXCLUDE_FROM_ALL consumer/consumer.cc)
target_link_libraries(consumer PRIVATE gnuradio-rendezvous)

set(environment
    PYTHONPATH=${PROJECT_BINARY_DIR}/python
    # Thousands of commands start in the tests, and each is quicker for these.
    PYTHONDONTWRITEBYTECODE=
    PYTHONPYCACHEPREFIX=${PROJECT_BINARY_DIR}/pycache
    OPENBLAS_NUM_THREADS=1
    RENDEZVOUS_BUILD_DIR=${PROJECT_BINARY_DIR})
file(GLOB scripts CONFIGURE_DEPENDS python/qa_*.py)
if(NOT RENDEZVOUS_VIRTUAL_USRP)
    list(FILTER scripts EXCLUDE REGEX "/qa_usrp[a-z_]*\\.py$")
endif()
foreach(script IN LISTS scripts)
    get_filename_component(name ${script} NAME_WE)
    add_test(NAME ${name} COMMAND ${PYTHON_EXECUTABLE} ${script})
    set_tests_properties(${name} PROPERTIES
        LABELS python TIMEOUT 1800 ENVIRONMENT "${environment}")
endforeach()

# CTest starts the costliest suites first, so that none is left to run alone at the end.
file(STRINGS costs.txt costs REGEX "^[^#]")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS costs.txt)
foreach(line IN LISTS costs)
    separate_arguments(line)
    list(POP_FRONT line name seconds)
    if(TEST ${name})
        set_tests_properties(${name} PROPERTIES COST ${seconds})
    endif()
endforeach()
