# All that `make`, `make demo` and `make test` need, without root. They create it in build/conda.
name: hebbline
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake>=3.25
  - make
  - ninja
  - pkg-config
  - cairo
  - cli11
  - cpp-httplib
  - eigen
  - expat
  - fast_float
  - fmt
  - fontconfig
  - fonts-conda-forge
  - freetype
  - hdf5
  - libboost-headers
  - libiconv
  - libmatio
  - libzip
  - nlohmann_json
  - nlopt
  - openmpi
  - pugixml
  - tbb-devel
  - tomlplusplus
  - xorg-xorgproto
  - xsimd
  - zlib
  # For the tests. pip adds requirements-dev.txt, but would compile h5py for the newest Python.
  - gtest
  - h5py
  - python>=3.10
  - rapidcheck
