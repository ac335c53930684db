# Compiles the files of each folder as one unit. Most of the time of a small file goes to the
# standard headers, so this more than halves a clean build and clang-tidy. Names in unnamed
# namespaces must therefore differ within a folder. With -DCMAKE_UNITY_BUILD=OFF each file is
# compiled by itself, which is quicker after a small edit.

option(CMAKE_UNITY_BUILD "Compile the files of each folder as one unit" ON)

function(hebbline_unite target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  # GCC takes an unnamed namespace in an included file for one in a header.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  foreach(source ${ARGN})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    string(MAKE_C_IDENTIFIER "${folder}" group)
    if(source MATCHES "_lanes\\.cpp$")
      set(group lanes)
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Moves the files whose path from the project's root begins with `pattern` to a list of their own.
function(hebbline_take taken from pattern)
  set(${taken} "")
  foreach(source ${${from}})
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE name)
    if(name MATCHES "^(${pattern})")
      list(APPEND ${taken} ${source})
      list(REMOVE_ITEM ${from} ${source})
    endif()
  endforeach()
  return(PROPAGATE ${taken} ${from})
endfunction()

# Compiles files as `target`, and appends their objects to the list `into`.
function(hebbline_add_objects into target)
  add_library(${target} OBJECT ${ARGN})
  hebbline_unite(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE hebbline_internal)
  list(APPEND ${into} $<TARGET_OBJECTS:${target}>)
  return(PROPAGATE ${into})
endfunction()
