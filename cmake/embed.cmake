# Builds the files of some folders into a source, for embedded_files() of src/core/embedded.hpp.
# At build time this same file runs as a script, and writes the source.

if(NOT CMAKE_SCRIPT_MODE_FILE)
  function(hebbline_embed result)
    list(TRANSFORM ARGN APPEND "/*" OUTPUT_VARIABLE patterns)
    file(GLOB_RECURSE files RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS ${patterns})
    list(FILTER files EXCLUDE REGEX "\\.[ch]pp$|/\\.")
    list(SORT files)
    set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
    add_custom_command(OUTPUT ${source}
      COMMAND ${CMAKE_COMMAND} "-Dfiles=${files}" -Dsource=${source}
              -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
      WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
      DEPENDS ${files} ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
      VERBATIM)
    set(${result} ${source} PARENT_SCOPE)
    set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
  endfunction()
  return()
endif()

set(entries "")
foreach(name IN LISTS files)
  file(READ ${name} bytes HEX)
  string(REGEX REPLACE ".." "\\\\x\\0" bytes "${bytes}")
  string(APPEND entries "    {\"${name}\"sv, \"${bytes}\"sv},\n")
endforeach()
file(WRITE ${source} "#include \"core/embedded.hpp\"

std::span<const hebbline::EmbeddedFile> hebbline::embedded_files() {
  using namespace std::string_view_literals;
  static constexpr EmbeddedFile kFiles[] = {
${entries}  };
  return kFiles;
}
")
