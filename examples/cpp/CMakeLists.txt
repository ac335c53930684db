cmake_minimum_required(VERSION 3.20)
project(timing_window LANGUAGES CXX)

find_package(hebbline 0.2 REQUIRED)
add_executable(timing_window timing_window.cpp)
target_link_libraries(timing_window PRIVATE hebbline::hebbline)
