# Compiles kernel files once for each instruction set, each in a namespace of that name.
#
# An inline function that two sets share (std::vector's, xsimd's) is emitted in both, and the linker
# may keep the AVX-512 copy, which crashes older processors. So each wide set is first linked into
# one object, in which every symbol outside its own namespace is made local.

set(avx2_flags -mavx2 -mfma)
set(avx512_flags ${avx2_flags} -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 warns about the undefined vectors in its own AVX-512 headers.
  list(APPEND avx512_flags -Wno-uninitialized -Wno-maybe-uninitialized)
endif()

# Checking every reference in code so deeply inlined would take minutes to compile.
set(HEBBLINE_KERNEL_FLAGS "" CACHE STRING "Further flags for kernels, as under the sanitizers")

set(instruction_sets baseline)
if(HEBBLINE_WIDE_KERNELS AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64"
   AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  list(APPEND instruction_sets avx2 avx512)
  target_compile_definitions(hebbline_internal INTERFACE HEBBLINE_X86_KERNELS)
  set(sealing_linker ${CMAKE_LINKER})
  if(CMAKE_LINKER MATCHES "lld[^/]*$")
    # CMake pairs Clang with LLD, which cannot dissolve groups of sections.
    find_program(GNU_LINKER ld.bfd REQUIRED)
    set(sealing_linker ${GNU_LINKER})
  endif()
endif()

# Compiles files as the targets NAME_baseline and so on, and appends the objects to the list `into`.
function(hebbline_add_kernels into name)
  if(NOT ARGN)
    return()
  endif()
  foreach(isa ${instruction_sets})
    set(target ${name}_${isa})
    set(compiled "")
    hebbline_add_objects(compiled ${target} ${ARGN})
    target_link_libraries(${target} PRIVATE xsimd)
    target_compile_definitions(${target} PRIVATE HEBBLINE_ISA=${isa})
    target_compile_options(${target} PRIVATE
      ${${isa}_flags} ${HEBBLINE_KERNEL_FLAGS} $<$<CXX_COMPILER_ID:GNU>:-fno-gnu-unique>)
    if(isa STREQUAL baseline)
      list(APPEND ${into} ${compiled})
      continue()
    endif()
    string(LENGTH ${isa} length)
    set(sealed ${CMAKE_CURRENT_BINARY_DIR}/${target}.o)
    add_custom_command(OUTPUT ${sealed}
      COMMAND ${sealing_linker} -r --force-group-allocation -o ${sealed} ${compiled}
      COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=_ZN8hebbline${length}${isa}* ${sealed}
      DEPENDS ${target} ${compiled}
      COMMAND_EXPAND_LISTS VERBATIM)
    list(APPEND ${into} ${sealed})
  endforeach()
  return(PROPAGATE ${into})
endfunction()
