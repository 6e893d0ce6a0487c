# All that the basic nodes need, so that they can be built without the rest.
add_library(earflow_mixing STATIC dsp/mixing.cpp)
target_include_directories(earflow_mixing PUBLIC .)
target_link_libraries(earflow_mixing PRIVATE earflow_highway)
earflow_mark_kernels(dsp/mixing.cpp)

file(GLOB sources CONFIGURE_DEPENDS dsp/*.cpp)
list(FILTER sources EXCLUDE REGEX /mixing.cpp$)
add_library(earflow_dsp STATIC ${sources})
target_link_libraries(earflow_dsp PUBLIC earflow_mixing)
target_link_libraries(earflow_dsp PRIVATE earflow_highway Eigen3::Eigen PkgConfig::kissfft)
target_compile_definitions(earflow_dsp PRIVATE EIGEN_MPL2_ONLY)
set_source_files_properties(dsp/linear_algebra.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
earflow_mark_kernels(${sources})

add_custom_target(earflow_plugins)

# Builds a folder as one plugin, linked with the libraries that follow its name.
function(earflow_ship_plugin folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  earflow_add_plugin(earflow_${folder} ${sources})
  target_link_libraries(earflow_${folder} PRIVATE fmt::fmt ${ARGN})
  set_target_properties(earflow_${folder} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${EARFLOW_PLUGIN_DIR})
  install(TARGETS earflow_${folder} DESTINATION ${EARFLOW_PLUGIN_DIR})
  add_dependencies(earflow_plugins earflow_${folder})
endfunction()

earflow_ship_plugin(basic earflow_mixing PkgConfig::soxr)
earflow_ship_plugin(gammatone earflow_dsp)
earflow_ship_plugin(car earflow_dsp)
earflow_ship_plugin(warp earflow_dsp PkgConfig::mysofa PkgConfig::sndfile PkgConfig::soxr)
