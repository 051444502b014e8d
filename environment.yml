# All that a conda environment needs to build, run and test gr-rendezvous:
#   conda env create -f environment.yml && conda activate gr-rendezvous
name: gr-rendezvous
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To run
  - gnuradio >=3.10.12,<3.11
  - uhd
  # Later builds are for Qt 6, with which GNU Radio's Qt sinks abort.
  - qwt 6.3.0 *_0
  - matplotlib-base
  - numpy
  - pyyaml
  - tqdm
  # To build. GNU Radio's packages choose the version of pybind11 that it was built with.
  - cmake
  - cxx-compiler
  - c-compiler
  - ninja
  - make
  - pkg-config
  - pybind11
  - eigen
  - libboost-devel
  - nlohmann_json
  - nlopt
  # To test
  - distributed
  - networkx
  - pandas
