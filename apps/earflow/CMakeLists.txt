file(GLOB sources CONFIGURE_DEPENDS *.cpp server/*.cpp)
file(GLOB built_in CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} page/*
     ../../examples/tremolo/*.*)
earflow_embed(embedded.cpp ${built_in})
add_executable(earflow_program ${sources} ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
target_include_directories(earflow_program PRIVATE .)
target_link_libraries(earflow_program PRIVATE earflow_framework CLI11::CLI11
                      nlohmann_json::nlohmann_json PkgConfig::httplib)
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS EARFLOW_VERSION="${PROJECT_VERSION}")
# Nothing here runs once per sample, and its libraries compile twice as fast this way.
target_compile_options(earflow_program PRIVATE $<$<CONFIG:Release>:-O1>)
set_target_properties(earflow_program PROPERTIES
  OUTPUT_NAME earflow
  EXPORT_NAME program
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_executable(earflow::program ALIAS earflow_program)
add_dependencies(earflow_program earflow_plugins earflow_library earflow_allocation_counter)

add_library(earflow_allocation_counter MODULE allocation_counter.c)
set_target_properties(earflow_allocation_counter PROPERTIES
  PREFIX ""
  OUTPUT_NAME allocation_counter
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${EARFLOW_PLUGIN_DIR}/tools)
install(TARGETS earflow_allocation_counter DESTINATION ${EARFLOW_PLUGIN_DIR}/tools)
