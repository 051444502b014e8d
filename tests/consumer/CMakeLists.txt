# SPDX-License-Identifier: GPL-3.0-or-later
# A user's project, built against an installed gr-rendezvous.
cmake_minimum_required(VERSION 3.18)
project(consumer CXX)
find_package(gnuradio-rendezvous 1.0 REQUIRED)
add_executable(consumer consumer.cc)
target_link_libraries(consumer gnuradio::gnuradio-rendezvous)
