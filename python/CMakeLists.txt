# SPDX-License-Identifier: GPL-3.0-or-later
# The build tree holds a complete package, so that nothing need be installed to run.
set(package_dir ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/rendezvous)

pybind11_add_module(_bindings NO_EXTRAS
    bindings/analysis.cc
    bindings/blocks.cc
    bindings/experiment.cc
    bindings/interruption.cc
    bindings/measurement.cc
    bindings/model.cc
    bindings/module.cc
    bindings/policy.cc
    bindings/python_algorithm.cc
    bindings/samples.cc
    bindings/settings.cc
    bindings/survey.cc
    bindings/worst_case.cc)
target_include_directories(_bindings PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(_bindings
    PRIVATE RENDEZVOUS_VERSION="${PROJECT_VERSION}" ${pybind_abi_definitions})
# Glue gains nothing from optimisation, which would double its compile time. Only a Python
# algorithm's calls are made in every trial.
target_compile_options(_bindings PRIVATE -O1)
set_source_files_properties(bindings/python_algorithm.cc PROPERTIES
    COMPILE_OPTIONS -O3 SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(_bindings PRIVATE gnuradio-rendezvous Eigen3::Eigen)
if(RENDEZVOUS_VIRTUAL_USRP)
    add_dependencies(_bindings virtual_usrp)
endif()
set_target_properties(_bindings PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS
    RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/rendezvous rendezvous/*.py rendezvous/*.pyi rendezvous/py.typed)
foreach(source IN LISTS sources)
    get_filename_component(directory ${package_dir}/${source} DIRECTORY)
    file(MAKE_DIRECTORY ${directory})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/rendezvous/${source} ${package_dir}/${source}
        SYMBOLIC)
endforeach()
file(CONFIGURE OUTPUT ${package_dir}/interpreter.txt CONTENT "${PYTHON_EXECUTABLE}\n")

set(destination ${GR_PYTHON_DIR}/gnuradio/rendezvous)
file(RELATIVE_PATH to_library /${destination} /${CMAKE_INSTALL_LIBDIR})
set(origin $ORIGIN)
if(APPLE)
    set(origin @loader_path)
endif()
set_target_properties(_bindings PROPERTIES INSTALL_RPATH "${origin}/${to_library}")
install(TARGETS _bindings DESTINATION ${destination})
install(FILES ${package_dir}/interpreter.txt DESTINATION ${destination})
install(DIRECTORY rendezvous/ DESTINATION ${destination}
    FILES_MATCHING PATTERN *.py PATTERN *.pyi PATTERN py.typed PATTERN __pycache__ EXCLUDE)
