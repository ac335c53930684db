cmake_minimum_required(VERSION 3.25)
project(hebbline VERSION 0.1.0 LANGUAGES C CXX)

option(HEBBLINE_TESTS "Build the C++ tests" OFF)
option(HEBBLINE_PYTHON "Build the Python package" OFF)
option(HEBBLINE_MPI "Share runs among ranks, if MPI is found" ON)
option(HEBBLINE_WIDE_KERNELS "Add kernels for AVX2 and AVX-512" ON)
option(HEBBLINE_WERROR "Treat warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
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
include(cmake/embed.cmake)
include(cmake/unity.cmake)
include(cmake/kernels.cmake)

# What every file of the project is compiled with.
add_library(hebbline_internal INTERFACE)
target_include_directories(hebbline_internal INTERFACE include src)
target_link_libraries(hebbline_internal INTERFACE fmt::fmt)
# Without contraction a lane rounds the same wherever it stands, so rows keep their bytes.
target_compile_options(hebbline_internal INTERFACE
  -Wall -Wextra -Wpedantic -ffp-contract=off -fno-math-errno $<$<BOOL:${HEBBLINE_WERROR}>:-Werror>)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
set(kernels ${sources})
set(kernel_pattern "(_lanes|/src/rules/published/[^/]*)\\.cpp$")
list(FILTER kernels INCLUDE REGEX ${kernel_pattern})
list(FILTER sources EXCLUDE REGEX ${kernel_pattern})

# Fully optimising what runs once for each command would lengthen the build and save microseconds.
set(cold_sources ${sources})
set(cold_pattern "/src/(commands|commands/reproduce|plot|rules/equations)/[^/]*\\.cpp$")
list(FILTER cold_sources INCLUDE REGEX ${cold_pattern})
list(FILTER sources EXCLUDE REGEX ${cold_pattern})
set(lightly_optimised $<$<CONFIG:Release>:-O1>)
add_library(hebbline_cold OBJECT ${cold_sources})
hebbline_unite(hebbline_cold ${cold_sources})
target_link_libraries(hebbline_cold PRIVATE hebbline_internal)
target_compile_options(hebbline_cold PRIVATE ${lightly_optimised})

add_library(hebbline STATIC ${sources} $<TARGET_OBJECTS:hebbline_cold>)
hebbline_unite(hebbline ${sources})
target_include_directories(hebbline PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(hebbline PUBLIC cxx_std_20)
target_link_libraries(hebbline PRIVATE $<BUILD_INTERFACE:hebbline_internal> ${HEBBLINE_LIBRARIES})
set_source_files_properties(src/core/version.cpp PROPERTIES
  COMPILE_DEFINITIONS HEBBLINE_VERSION="${PROJECT_VERSION}")
hebbline_add_kernels(hebbline ${kernels})
hebbline_embed(hebbline data papers)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(hebbline_command_line STATIC ${cli_sources})
hebbline_unite(hebbline_command_line ${cli_sources})
target_include_directories(hebbline_command_line PUBLIC cli)
target_link_libraries(hebbline_command_line PRIVATE hebbline hebbline_internal CLI11::CLI11)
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
  add_subdirectory(tests/unit EXCLUDE_FROM_ALL)
endif()
