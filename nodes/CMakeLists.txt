# Builds the mathematics and kernels in a folder as the library `name`.
function(earflow_add_dsp name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(${name} STATIC)
  earflow_add_sources(${name} ${sources})
  target_include_directories(${name} PUBLIC .)
  target_link_libraries(${name} PRIVATE earflow_highway PUBLIC earflow::headers earflow_tools ${ARGN})
endfunction()

earflow_add_dsp(earflow_dsp dsp)
target_link_libraries(earflow_dsp PRIVATE Eigen3::Eigen)
target_compile_definitions(earflow_dsp PRIVATE EIGEN_MPL2_ONLY)
set_source_files_properties(dsp/linear_algebra.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_custom_target(earflow_plugins)

# Builds a folder as one plugin, and its dsp/ as the library earflow_FOLDER_dsp. Both are linked
# with the libraries that follow its name.
function(earflow_ship_plugin folder)
  earflow_add_dsp(earflow_${folder}_dsp ${folder}/dsp ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  earflow_add_plugin(earflow_${folder} ${sources})
  target_link_libraries(earflow_${folder} PRIVATE earflow_${folder}_dsp)
  set_target_properties(earflow_${folder} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${EARFLOW_PLUGIN_DIR})
  install(TARGETS earflow_${folder} DESTINATION ${EARFLOW_PLUGIN_DIR})
  add_dependencies(earflow_plugins earflow_${folder})
endfunction()

earflow_ship_plugin(basic earflow_dsp PkgConfig::soxr)
earflow_ship_plugin(gammatone earflow_dsp)
earflow_ship_plugin(car earflow_dsp)
earflow_ship_plugin(bands earflow_dsp)
earflow_ship_plugin(filters earflow_dsp)
earflow_ship_plugin(hearing earflow_dsp)
earflow_ship_plugin(meters earflow_dsp)
earflow_ship_plugin(scores earflow_dsp)
earflow_ship_plugin(warp earflow_dsp PkgConfig::soxr)

target_sources(earflow_warp PRIVATE warp/sofa/measurements.cpp warp/sofa/places.cpp warp/sofa/sofa_file.cpp)
target_link_libraries(earflow_warp PRIVATE ${CMAKE_DL_LIBS})

add_library(earflow_sofa_hdf5 MODULE warp/hdf5/hdf5_file.cpp)
target_include_directories(earflow_sofa_hdf5 PRIVATE .)
if(EARFLOW_STATIC_HDF5)
  target_compile_definitions(earflow_sofa_hdf5 PRIVATE EARFLOW_STATIC_HDF5)
  target_include_directories(earflow_sofa_hdf5 SYSTEM PRIVATE ${hdf5_INCLUDE_DIRS})
  target_link_directories(earflow_sofa_hdf5 PRIVATE ${hdf5_LIBRARY_DIRS})
  target_link_libraries(earflow_sofa_hdf5 PRIVATE -l:libhdf5.a sz z Threads::Threads ${CMAKE_DL_LIBS})
  target_link_options(earflow_sofa_hdf5 PRIVATE
    LINKER:--exclude-libs,ALL,--wrap=stdout,--wrap=stderr,-z,lazy)
else()
  target_link_libraries(earflow_sofa_hdf5 PRIVATE PkgConfig::hdf5)
endif()
set_target_properties(earflow_sofa_hdf5 PROPERTIES
  PREFIX ""
  OUTPUT_NAME sofa_hdf5
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${EARFLOW_PLUGIN_DIR}/tools)
install(TARGETS earflow_sofa_hdf5 DESTINATION ${EARFLOW_PLUGIN_DIR}/tools)
add_dependencies(earflow_plugins earflow_sofa_hdf5)

configure_file(advice.yaml ${PROJECT_BINARY_DIR}/${EARFLOW_DATA_DIR}/advice.yaml COPYONLY)
