# packages.txt names the Debian package of each.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(TBB REQUIRED)
pkg_check_modules(flac REQUIRED IMPORTED_TARGET flac)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_search_module(hdf5 IMPORTED_TARGET hdf5-serial hdf5)
pkg_check_modules(kissfft REQUIRED IMPORTED_TARGET kissfft-float)
pkg_check_modules(minizip REQUIRED IMPORTED_TARGET minizip zlib)
pkg_check_modules(mpg123 REQUIRED IMPORTED_TARGET libmpg123>=1.27)
pkg_check_modules(ogg REQUIRED IMPORTED_TARGET ogg)
pkg_check_modules(mysofa REQUIRED IMPORTED_TARGET libmysofa)
pkg_check_modules(png REQUIRED IMPORTED_TARGET libpng)
pkg_check_modules(rtaudio REQUIRED IMPORTED_TARGET rtaudio>=5.2)
pkg_check_modules(soxr REQUIRED IMPORTED_TARGET soxr)
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(yaml REQUIRED IMPORTED_TARGET yaml-cpp)
find_file(EARFLOW_FONT DejaVuSans.ttf REQUIRED DOC "The font that is built in for pictures"
          PATH_SUFFIXES share/fonts/truetype/dejavu share/fonts/TTF share/fonts/dejavu-sans-fonts)

# Each kernel is compiled once for each instruction set, and the best is picked when it runs. SSSE3
# gains little over the fallback, and the kernels need vectors whose size is known.
add_library(earflow_highway INTERFACE)
target_link_libraries(earflow_highway INTERFACE hwy::hwy)
target_compile_definitions(earflow_highway INTERFACE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

# A kernel's file includes itself, so it cannot be part of a unity build.
function(earflow_mark_kernels)
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} is_kernel REGEX "HWY_TARGET_INCLUDE")
    if(is_kernel)
      set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
endfunction()
