file(GLOB sources CONFIGURE_DEPENDS *.cpp server/*.cpp)
file(GLOB built_in CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} page/*)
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
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(earflow_program earflow_plugins)
