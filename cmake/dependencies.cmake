# Finds the libraries, and names all that are missing or too old at once.

set(lacking "")
set(debian_packages "")
# Versions are compared here, since many packages would refuse a newer major version.
function(hebbline_need name lowest version debian_package)
  if(version VERSION_LESS lowest)
    if(NOT version)
      set(version none)
    endif()
    string(APPEND lacking "  ${name} ${lowest} or later (found: ${version})\n")
    string(APPEND debian_packages " ${debian_package}")
  endif()
  return(PROPAGATE lacking debian_packages)
endfunction()

# For a library that not every platform describes: finds a header, and the version that it defines.
function(hebbline_find_header name header macro)
  find_path(${name}_INCLUDE_DIR ${header})
  if(EXISTS ${${name}_INCLUDE_DIR}/${header})
    include_directories(SYSTEM ${${name}_INCLUDE_DIR})
    file(STRINGS ${${name}_INCLUDE_DIR}/${header} line REGEX "^#define ${macro} " LIMIT_COUNT 1)
    string(REGEX MATCH "[0-9][0-9._]+" version "${line}")
    string(REPLACE _ . ${name}_VERSION "${version}")
  endif()
  return(PROPAGATE ${name}_VERSION)
endfunction()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  hebbline_need(GCC 12 "${CMAKE_CXX_COMPILER_VERSION}" g++)
elseif(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  hebbline_need(Clang 16 "${CMAKE_CXX_COMPILER_VERSION}" g++)
endif()

foreach(package CLI11 Eigen3 FastFloat fmt nlohmann_json pugixml TBB tomlplusplus xsimd)
  find_package(${package} QUIET CONFIG)
endforeach()
hebbline_need(CLI11 2.1 "${CLI11_VERSION}" libcli11-dev)
hebbline_need(Eigen 3.4 "${Eigen3_VERSION}" libeigen3-dev)
hebbline_need(fast_float 3.9 "${FastFloat_VERSION}" libfast-float-dev)
hebbline_need(fmt 9.1 "${fmt_VERSION}" libfmt-dev)
hebbline_need(nlohmann_json 3.11 "${nlohmann_json_VERSION}" nlohmann-json3-dev)
hebbline_need(pugixml 1.13 "${pugixml_VERSION}" libpugixml-dev)
hebbline_need(oneTBB 2021.8 "${TBB_VERSION}" libtbb-dev)
hebbline_need(toml++ 3.3 "${tomlplusplus_VERSION}" libtomlplusplus-dev)
hebbline_need(xsimd 8.1 "${xsimd_VERSION}" libxsimd-dev)

find_package(PkgConfig QUIET)
hebbline_need(pkg-config 0.29 "${PKG_CONFIG_VERSION_STRING}" pkg-config)
if(PKG_CONFIG_FOUND)
  foreach(module cairo cpp-httplib fontconfig libzip nlopt)
    pkg_check_modules(${module} QUIET ${module})
    include_directories(SYSTEM ${${module}_INCLUDE_DIRS})
  endforeach()
endif()
hebbline_need(Cairo 1.16 "${cairo_VERSION}" libcairo2-dev)
hebbline_need(Fontconfig 2.14 "${fontconfig_VERSION}" libfontconfig-dev)
hebbline_need(libzip 1.7 "${libzip_VERSION}" libzip-dev)
hebbline_need(NLopt 2.7 "${nlopt_VERSION}" libnlopt-dev)

hebbline_find_header(BOOST boost/version.hpp BOOST_LIB_VERSION)
hebbline_need(Boost 1.74 "${BOOST_VERSION}" libboost-dev)
hebbline_find_header(HTTPLIB httplib.h CPPHTTPLIB_VERSION)
hebbline_need(cpp-httplib 0.11 "${HTTPLIB_VERSION}" libcpp-httplib-dev)

# Older build folders remember the archive, which would now pass for the shared library.
if(HDF5_C_LIBRARY_hdf5 MATCHES "\\.a$")
  unset(HDF5_C_LIBRARY_hdf5 CACHE)
endif()
set(HDF5_NO_FIND_PACKAGE_CONFIG_FILE ON)
find_package(HDF5 QUIET COMPONENTS C)
hebbline_need(HDF5 1.10.7 "${HDF5_VERSION}" libhdf5-dev)
find_library(MATIO_SHARED_LIBRARY matio)
hebbline_find_header(MATIO matio_pubconf.h MATIO_VERSION_STR)
hebbline_need(matio 1.5.23 "${MATIO_VERSION}" libmatio-dev)
find_package(ZLIB QUIET)
hebbline_need(zlib 1.2.11 "${ZLIB_VERSION_STRING}" zlib1g-dev)
if(HEBBLINE_PYTHON)
  find_package(Python QUIET COMPONENTS Interpreter Development.Module)
  if(NOT Python_FOUND)
    set(Python_VERSION "")
  endif()
  hebbline_need(Python 3.10 "${Python_VERSION}" python3-dev)
endif()

if(lacking)
  message(FATAL_ERROR "Hebbline needs:\n${lacking}"
                      "On Debian 12, Ubuntu 24.04 or later:\n"
                      "  sudo apt-get install${debian_packages}\n"
                      "Elsewhere, or without root, `make PACKAGES=conda` gets all from conda-forge.")
endif()
find_package(Iconv REQUIRED)
find_package(Threads REQUIRED)

# The shared HDF5 loads some thirty libraries, which triples start-up, so programs take its archive
# where there is one. That cannot go into a shared object, such as the Python module.
list(POP_FRONT HDF5_C_LIBRARIES hdf5_library)
set(format_libraries ${MATIO_SHARED_LIBRARY} ${hdf5_library})
cmake_path(REPLACE_FILENAME hdf5_library libhdf5.a OUTPUT_VARIABLE hdf5_archive)
cmake_path(REPLACE_FILENAME MATIO_SHARED_LIBRARY libmatio.a OUTPUT_VARIABLE matio_archive)
if(HEBBLINE_STATIC_HDF5 AND EXISTS ${hdf5_archive} AND EXISTS ${matio_archive})
  set(is_program "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
  set(format_libraries "$<IF:${is_program},${matio_archive},${MATIO_SHARED_LIBRARY}>"
                       "$<IF:${is_program},${hdf5_archive},${hdf5_library}>")
endif()
if(format_libraries MATCHES "libhdf5[^/]*\\.a")
  list(FILTER HDF5_C_LIBRARIES EXCLUDE REGEX NOTFOUND)
  list(APPEND format_libraries ${HDF5_C_LIBRARIES})
endif()

# Debian compiles cpp-httplib, with definitions that its users must repeat. Others ship the header.
add_library(hebbline_httplib INTERFACE)
target_compile_options(hebbline_httplib INTERFACE ${cpp-httplib_CFLAGS_OTHER})
target_link_libraries(hebbline_httplib INTERFACE ${cpp-httplib_LINK_LIBRARIES} Threads::Threads)

include_directories(SYSTEM ${HDF5_INCLUDE_DIRS})
set(HEBBLINE_HEADERS Eigen3::Eigen FastFloat::fast_float nlohmann_json::nlohmann_json)
set(HEBBLINE_ENGINE_LIBRARIES TBB::tbb fmt::fmt Threads::Threads)
set(HEBBLINE_LIBRARIES ${HEBBLINE_ENGINE_LIBRARIES}
  tomlplusplus::tomlplusplus pugixml::pugixml ${nlopt_LINK_LIBRARIES} ${cairo_LINK_LIBRARIES}
  ${fontconfig_LINK_LIBRARIES} ${libzip_LINK_LIBRARIES} ${format_libraries} ZLIB::ZLIB Iconv::Iconv
  ${CMAKE_DL_LIBS})
add_link_options($<$<PLATFORM_ID:Linux>:LINKER:--as-needed>)
