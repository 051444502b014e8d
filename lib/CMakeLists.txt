# SPDX-License-Identifier: GPL-3.0-or-later
# The objects are kept apart so that tests and benchmarks can reach the internal classes.
add_library(rendezvous_objects OBJECT
    analysis/judge.cc
    analysis/lumped_chain.cc
    analysis/markov_law.cc
    analysis/markov_system.cc
    analysis/slow_law.cc
    analysis/ttr_distribution.cc
    blocks/beacon_detector_impl.cc
    blocks/beacon_source_impl.cc
    blocks/channel_emulator_impl.cc
    blocks/hop_scheduler_impl.cc
    blocks/messages.cc
    blocks/node_impl.cc
    blocks/slot_messages.cc
    blocks/ttr_logger_impl.cc
    emulation/air.cc
    emulation/emulator_settings.cc
    emulation/noise_pool.cc
    emulation/radio_path.cc
    emulation/resample.cc
    link/beacon_message.cc
    link/handshake.cc
    link/node_controller.cc
    link/node_settings.cc
    link/slot_listener.cc
    link/trial_book.cc
    log/json_fields.cc
    log/log_file.cc
    log/log_reader.cc
    log/log_writer.cc
    log/model_json.cc
    log/prediction.cc
    log/run_description.cc
    log/segment.cc
    log/trial_line.cc
    model/alias_table.cc
    model/channel_model.cc
    model/checks.cc
    model/policy.cc
    model/state_process.cc
    phy/beacon_code.cc
    phy/beacon_demodulator.cc
    phy/beacon_format.cc
    phy/beacon_modulator.cc
    phy/beacon_receiver.cc
    phy/chirp_finder.cc)
target_compile_definitions(rendezvous_objects
    PRIVATE gnuradio_rendezvous_EXPORTS RENDEZVOUS_VERSION="${PROJECT_VERSION}")
target_include_directories(rendezvous_objects PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_include_directories(rendezvous_objects SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR})
target_link_libraries(rendezvous_objects
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec gnuradio::gnuradio-fft
           Eigen3::Eigen nlohmann_json::nlohmann_json)

add_library(gnuradio-rendezvous SHARED)
target_include_directories(gnuradio-rendezvous
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(gnuradio-rendezvous
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE $<BUILD_INTERFACE:rendezvous_objects>)
set_target_properties(gnuradio-rendezvous PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
