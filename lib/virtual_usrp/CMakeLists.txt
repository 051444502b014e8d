# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(virtual_usrp MODULE ${sources}
    ../emulation/noise_pool.cc ../radio/filter_kernels.cc ../radio/polyphase_filter.cc)
target_include_directories(virtual_usrp PRIVATE ..)
target_link_libraries(virtual_usrp PRIVATE PkgConfig::uhd gnuradio::gnuradio-runtime)
# It has a folder to itself, as UHD loads every file in one that UHD_MODULE_PATH names.
set_target_properties(virtual_usrp PROPERTIES
    UNITY_BUILD_BATCH_SIZE 0
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/gnuradio/rendezvous/uhd_modules)
install(TARGETS virtual_usrp DESTINATION ${GR_PYTHON_DIR}/gnuradio/rendezvous/uhd_modules)
