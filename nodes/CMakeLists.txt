file(GLOB sources CONFIGURE_DEPENDS dsp/*.cpp)
add_library(earflow_dsp STATIC ${sources})
target_include_directories(earflow_dsp PUBLIC .)
target_link_libraries(earflow_dsp PRIVATE earflow_highway Eigen3::Eigen PkgConfig::kissfft)
target_compile_definitions(earflow_dsp PRIVATE EIGEN_MPL2_ONLY)
set_source_files_properties(dsp/linear_algebra.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
earflow_mark_kernels(${sources})

add_custom_target(earflow_plugins)

# Builds a folder as one plugin, linked with the libraries that follow its name.
function(earflow_ship_plugin folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  earflow_add_plugin(earflow_${folder} ${sources})
  target_link_libraries(earflow_${folder} PRIVATE earflow_dsp fmt::fmt ${ARGN})
  set_target_properties(earflow_${folder} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${EARFLOW_PLUGIN_DIR})
  add_dependencies(earflow_plugins earflow_${folder})
endfunction()

earflow_ship_plugin(basic)
earflow_ship_plugin(gammatone)
earflow_ship_plugin(car)
earflow_ship_plugin(warp PkgConfig::mysofa PkgConfig::sndfile PkgConfig::soxr)
