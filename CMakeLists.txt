cmake_minimum_required(VERSION 3.25)
project(hebbline VERSION 0.2.0 LANGUAGES C CXX)

option(HEBBLINE_TESTS "Build the C++ tests" OFF)
option(HEBBLINE_PYTHON "Build the Python package" OFF)
option(HEBBLINE_MPI "Share runs among ranks, if MPI is found" ON)
option(HEBBLINE_WIDE_KERNELS "Add kernels for AVX2 and AVX-512" ON)
option(HEBBLINE_STATIC_HDF5 "Link programs with the static HDF5, if there is one" ON)
option(HEBBLINE_WERROR "Treat warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Relative paths let every checkout share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

include(cmake/dependencies.cmake)

# What every file of the project is compiled with.
add_library(hebbline_internal INTERFACE)
target_include_directories(hebbline_internal INTERFACE include src)
target_link_libraries(hebbline_internal INTERFACE fmt::fmt ${HEBBLINE_HEADERS})
target_compile_definitions(hebbline_internal INTERFACE BOOST_ALL_NO_LIB)
# Without contraction a lane rounds the same wherever it stands, so rows keep their bytes.
target_compile_options(hebbline_internal INTERFACE
  -Wall -Wextra -Wpedantic -ffp-contract=off -fno-math-errno $<$<BOOL:${HEBBLINE_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  # It suspects any reference or span from a call with a temporary argument, such as a column's name.
  target_compile_options(hebbline_internal INTERFACE -Wno-dangling-reference)
endif()

include(cmake/embed.cmake)
include(cmake/unity.cmake)
include(cmake/kernels.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
hebbline_take(engine_sources sources "src/(core|rules|protocols|playback|cells|engine)/")
set(kernel_files "src/.*_lanes\\.cpp$|src/rules/published/")
# Fully optimising what runs once for each command would lengthen the build and save microseconds.
set(cold_files "src/(commands|explore|export|plot|rules/equations)/")
set(lightly_optimised $<$<CONFIG:Release>:-O1>)

# The engine is a library by itself, which knows no files, processes or figures.
hebbline_take(kernels engine_sources ${kernel_files})
hebbline_take(cold engine_sources ${cold_files})
hebbline_embed(embedded data papers web src/rules/forms)
hebbline_add_kernels(engine_objects kernels ${kernels})
hebbline_add_objects(engine_objects engine_hot ${engine_sources} ${embedded})
hebbline_add_objects(engine_objects engine_cold ${cold})
target_link_libraries(engine_hot PRIVATE ${HEBBLINE_ENGINE_LIBRARIES})
target_compile_options(engine_cold PRIVATE ${lightly_optimised})
set_source_files_properties(src/core/version.cpp PROPERTIES
  COMPILE_DEFINITIONS HEBBLINE_VERSION="${PROJECT_VERSION}")
add_library(hebbline_engine STATIC EXCLUDE_FROM_ALL ${engine_objects})
target_link_libraries(hebbline_engine PRIVATE ${HEBBLINE_ENGINE_LIBRARIES})

# The whole library holds the same objects, so that users link one archive.
hebbline_take(kernels sources ${kernel_files})
hebbline_take(cold sources ${cold_files})
hebbline_add_kernels(objects kernels_outer ${kernels})
hebbline_add_objects(objects hebbline_cold ${cold})
target_compile_options(hebbline_cold PRIVATE ${lightly_optimised})
add_library(hebbline STATIC ${sources} ${objects} ${engine_objects})
hebbline_unite(hebbline ${sources})
target_include_directories(hebbline PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(hebbline PUBLIC cxx_std_20)
target_link_libraries(hebbline PRIVATE $<BUILD_INTERFACE:hebbline_internal> ${HEBBLINE_LIBRARIES})

file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(hebbline_command_line STATIC ${cli_sources})
hebbline_unite(hebbline_command_line ${cli_sources})
target_include_directories(hebbline_command_line PUBLIC cli)
target_link_libraries(hebbline_command_line PRIVATE
  hebbline hebbline_internal hebbline_httplib CLI11::CLI11)
target_compile_options(hebbline_command_line PRIVATE ${lightly_optimised})
include(cmake/mpi.cmake)

add_executable(hebbline_cli cli/main.cpp)
set_target_properties(hebbline_cli PROPERTIES OUTPUT_NAME hebbline)
target_link_libraries(hebbline_cli PRIVATE hebbline_command_line)

include(cmake/install.cmake)
if(HEBBLINE_PYTHON)
  add_subdirectory(python)
endif()
if(HEBBLINE_TESTS)
  add_subdirectory(tests/engine EXCLUDE_FROM_ALL)
  add_subdirectory(tests/unit EXCLUDE_FROM_ALL)
endif()
