find_package(GTest REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(engine_tests ${test_sources})
set_target_properties(engine_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# Every object is linked, so that no part of the engine can come to need a later layer unnoticed.
target_link_libraries(engine_tests PRIVATE
  $<LINK_LIBRARY:WHOLE_ARCHIVE,hebbline_engine> hebbline_internal GTest::gtest_main)
target_include_directories(engine_tests SYSTEM PRIVATE ${xsimd_INCLUDE_DIRS})
target_compile_options(engine_tests PRIVATE -O0)
