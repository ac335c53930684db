# find_package(hebbline) defines hebbline::hebbline. The library is static, so whoever links it also
# links what it was built with.

include(CMakeFindDependencyMacro)
find_dependency(fmt)
find_dependency(Iconv)
find_dependency(pugixml)
find_dependency(TBB)
find_dependency(Threads)
find_dependency(tomlplusplus)
find_dependency(ZLIB)

include(${CMAKE_CURRENT_LIST_DIR}/hebbline-targets.cmake)
