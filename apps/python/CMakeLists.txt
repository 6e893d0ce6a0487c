execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

# The module lies one folder below the package, and so finds lib/ and share/ as the program does.
set(package ${PROJECT_BINARY_DIR}/python/earflow)
nanobind_add_module(earflow_python NB_SUPPRESS_WARNINGS
  conversions.cpp core.cpp documents.cpp function_type.cpp gil.cpp graphs.cpp)
target_compile_definitions(earflow_python PRIVATE EARFLOW_VERSION="${PROJECT_VERSION}")
target_compile_options(nanobind-static PRIVATE -w)
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(earflow_python PRIVATE earflow_framework)
target_link_options(earflow_python PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)
set_target_properties(earflow_python PROPERTIES
  OUTPUT_NAME core
  LIBRARY_OUTPUT_DIRECTORY ${package}/_native)
add_dependencies(earflow_python earflow_plugins)

# With these links, build/python can be put on PYTHONPATH.
file(MAKE_DIRECTORY ${package}/_native ${package}/_wiring)
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/earflow earflow/*.py*)
list(FILTER files EXCLUDE REGEX __pycache__)
foreach(file IN LISTS files)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/earflow/${file} ${package}/${file} SYMBOLIC)
endforeach()
foreach(folder lib share)
  file(CREATE_LINK ../../${folder} ${package}/${folder} SYMBOLIC)
endforeach()

add_custom_command(OUTPUT ${package}/nodes.pyi
  COMMAND ${CMAKE_COMMAND} -E env EARFLOW_PLUGIN_PATH=
          ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/make_stubs.py ${package}
  DEPENDS make_stubs.py earflow/_description.py earflow_python earflow_basic earflow_bands
          earflow_car earflow_filters earflow_gammatone earflow_hearing earflow_meters
          earflow_scores earflow_warp)
add_custom_target(earflow_python_stubs ALL DEPENDS ${package}/nodes.pyi)

if(SKBUILD)
  install(TARGETS earflow_python DESTINATION _native)
  install(FILES ${package}/nodes.pyi DESTINATION .)
  install(DIRECTORY ${PROJECT_BINARY_DIR}/${EARFLOW_DATA_DIR}/ DESTINATION ${EARFLOW_DATA_DIR})
endif()
