# MPI is not linked: the command loads it, and only under a launcher.

if(HEBBLINE_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
set(mpi_libraries ${MPI_C_LIBRARIES})
list(FILTER mpi_libraries INCLUDE REGEX "/libmpi(ch)?[^/]*\\.(so|dylib)$")
if(HEBBLINE_MPI AND mpi_libraries)
  # The name that a linker would record, such as libmpi.so.40 or libmpich.so.12. It stands for the
  # interface, and a node has it even without the development package.
  list(GET mpi_libraries 0 mpi_library)
  file(REAL_PATH ${mpi_library} mpi_library)
  string(REGEX REPLACE "(\\.so\\.[0-9]+)[.0-9]*$" "\\1" mpi_library ${mpi_library})
  cmake_path(GET mpi_library FILENAME mpi_name)
  list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE mpi_includes)
  set_source_files_properties(cli/mpi.cpp PROPERTIES COMPILE_OPTIONS "${mpi_includes}"
    COMPILE_DEFINITIONS "HEBBLINE_MPI_PATH=\"${mpi_library}\";HEBBLINE_MPI_NAME=\"${mpi_name}\"")
endif()
