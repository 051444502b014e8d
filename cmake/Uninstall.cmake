# SPDX-License-Identifier: GPL-3.0-or-later
# The script of the target `uninstall`. It removes the files that MANIFEST lists, Python's
# compiled copies of them, and then those of the module's own directories that are empty.
if(NOT EXISTS "${MANIFEST}")
    message(FATAL_ERROR "Nothing has been installed from this build: there is no ${MANIFEST}.")
endif()

file(STRINGS "${MANIFEST}" files ENCODING UTF-8)
set(directories "")
foreach(file IN LISTS files)
    set(file "$ENV{DESTDIR}${file}")
    get_filename_component(directory "${file}" DIRECTORY)
    get_filename_component(stem "${file}" NAME_WLE)
    file(GLOB compiled "${directory}/__pycache__/${stem}.*.pyc")
    file(REMOVE "${file}" ${compiled})
    if(EXISTS "${file}" OR IS_SYMLINK "${file}")
        message(FATAL_ERROR "Cannot remove ${file}. If it was installed with sudo, use sudo.")
    endif()
    set(directory "${directory}/__pycache__")
    while(directory MATCHES "/(gnuradio[/-]|doc/gr-)rendezvous(/|$)")
        list(APPEND directories "${directory}")
        get_filename_component(directory "${directory}" DIRECTORY)
    endwhile()
endforeach()

# In this order, a directory comes before the one that holds it.
list(REMOVE_DUPLICATES directories)
list(SORT directories ORDER DESCENDING)
foreach(directory IN LISTS directories)
    execute_process(COMMAND rmdir "${directory}" ERROR_QUIET)
endforeach()
message(STATUS "None of the files that ${MANIFEST} lists is left")
