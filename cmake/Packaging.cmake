# SPDX-License-Identifier: GPL-3.0-or-later
# The CMake package, the documents, the target that uninstalls, and the Debian package.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-rendezvous)
write_basic_package_version_file(gnuradio-rendezvousConfigVersion.cmake
    COMPATIBILITY SameMajorVersion)
install(EXPORT gnuradio-rendezvousTargets NAMESPACE gnuradio:: DESTINATION ${package_dir})
install(FILES cmake/gnuradio-rendezvousConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-rendezvousConfigVersion.cmake
    DESTINATION ${package_dir})

install(DIRECTORY include/gnuradio TYPE INCLUDE)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(FILES README.md CHANGELOG.md CONTRIBUTING.md LICENSE CITATION.cff TYPE DOC)
# The example that recomputes the paper's tables prints them too.
install(FILES tests/data/table1.csv tests/data/table2.csv
    DESTINATION ${CMAKE_INSTALL_DOCDIR}/tests/data)

add_custom_target(uninstall
    COMMAND ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
            -P ${CMAKE_CURRENT_LIST_DIR}/Uninstall.cmake
    VERBATIM)

set(CPACK_GENERATOR DEB)
# With the one component named, packaging does not overwrite the list that `uninstall` reads.
set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};${PROJECT_NAME};Unspecified;/")
set(CPACK_PACKAGE_CONTACT "The gr-rendezvous maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The extension module is built for one minor version of Python.
math(EXPR next_python "${PYTHON_VERSION_MINOR} + 1")
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
    "python3 (>= 3.${PYTHON_VERSION_MINOR})" "python3 (<< 3.${next_python})"
    gnuradio python3-matplotlib python3-numpy python3-tqdm python3-yaml)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS uhd-host)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed, python3-networkx")
include(CPack)
