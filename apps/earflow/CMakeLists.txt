file(GLOB sources CONFIGURE_DEPENDS commands/*.cpp terminal/*.cpp)
add_library(earflow_commands STATIC ${sources})
# These need what main/quick.cpp does without.
set_source_files_properties(commands/devices.cpp commands/export.cpp commands/graph_watch.cpp commands/live.cpp
                            commands/live_report.cpp commands/ui.cpp PROPERTIES UNITY_GROUP whole)
earflow_unite_by_folder(earflow_commands)
foreach(example IN ITEMS tremolo ducker peak_meter crest_meter)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/${example}/*.*)
  earflow_embed(earflow_commands ${example}_files ${files})
endforeach()
target_include_directories(earflow_commands PUBLIC .)
target_link_libraries(earflow_commands PUBLIC earflow_framework PRIVATE earflow_lv2 earflow_server CLI11::CLI11)
target_link_options(earflow_commands INTERFACE LINKER:--as-needed)
set_source_files_properties(terminal/command_line.cpp PROPERTIES
  COMPILE_DEFINITIONS EARFLOW_VERSION="${PROJECT_VERSION}")
target_compile_options(earflow_commands PRIVATE ${EARFLOW_LIGHT_OPTIONS})

add_executable(earflow_whole main/whole.cpp)
target_link_libraries(earflow_whole PRIVATE earflow_commands)
set_target_properties(earflow_whole PROPERTIES
  OUTPUT_NAME earflow
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec)
install(TARGETS earflow_whole DESTINATION libexec)

add_executable(earflow_program main/quick.cpp)
target_link_libraries(earflow_program PRIVATE earflow_commands)
set_target_properties(earflow_program PROPERTIES
  OUTPUT_NAME earflow
  EXPORT_NAME program
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_executable(earflow::program ALIAS earflow_program)
add_dependencies(earflow_program earflow_whole earflow_plugins earflow_library earflow_allocation_counter
                 earflow_lv2_loader earflow_lv2_runtime)

add_library(earflow_allocation_counter MODULE allocation_counter.c)
set_target_properties(earflow_allocation_counter PROPERTIES
  PREFIX ""
  OUTPUT_NAME allocation_counter
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${EARFLOW_PLUGIN_DIR}/tools)
install(TARGETS earflow_allocation_counter DESTINATION ${EARFLOW_PLUGIN_DIR}/tools)
