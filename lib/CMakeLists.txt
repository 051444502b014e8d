# SPDX-License-Identifier: GPL-3.0-or-later
# The objects are kept apart so that tests and benchmarks can reach the internal classes.
add_library(rendezvous_objects OBJECT)
foreach(directory agreement analysis blocks emulation experiment held_link hopping log messages
        model network node packets phy radio search simulation slots survey)
    file(GLOB sources CONFIGURE_DEPENDS ${directory}/*.cc)
    target_sources(rendezvous_objects PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${directory})
endforeach()
set_target_properties(rendezvous_objects PROPERTIES UNITY_BUILD_MODE GROUP)
target_compile_definitions(rendezvous_objects
    PRIVATE gnuradio_rendezvous_EXPORTS RENDEZVOUS_VERSION="${PROJECT_VERSION}")
target_include_directories(rendezvous_objects PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(rendezvous_objects
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec gnuradio::gnuradio-fft
           Eigen3::Eigen PkgConfig::nlopt nlohmann_json::nlohmann_json)

add_library(gnuradio-rendezvous SHARED)
target_include_directories(gnuradio-rendezvous
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(gnuradio-rendezvous
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE $<BUILD_INTERFACE:rendezvous_objects>)
set_target_properties(gnuradio-rendezvous PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
install(TARGETS gnuradio-rendezvous EXPORT gnuradio-rendezvousTargets)

if(RENDEZVOUS_VIRTUAL_USRP)
    add_subdirectory(virtual_usrp)
endif()
