# SPDX-License-Identifier: GPL-3.0-or-later
find_package(benchmark REQUIRED)

add_executable(bench_kernels kernels.cc)
target_link_libraries(bench_kernels PRIVATE gnuradio-rendezvous benchmark::benchmark)

add_executable(bench_sensitivity sensitivity.cc)
target_include_directories(bench_sensitivity PRIVATE ${PROJECT_SOURCE_DIR}/tests/cpp)
target_link_libraries(bench_sensitivity PRIVATE rendezvous_objects)
