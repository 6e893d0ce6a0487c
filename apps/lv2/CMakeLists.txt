# A bundle gets copies of two libraries: the loader, which a host opens, and the runtime.
file(GLOB sources CONFIGURE_DEPENDS bundle/*.cpp export/*.cpp)
add_library(earflow_lv2 STATIC ${sources})
target_include_directories(earflow_lv2 PUBLIC .)
target_link_libraries(earflow_lv2 PUBLIC earflow_framework PkgConfig::lv2)
target_compile_options(earflow_lv2 PRIVATE ${EARFLOW_LIGHT_OPTIONS})
earflow_unite_by_folder(earflow_lv2)

file(GLOB sources CONFIGURE_DEPENDS runtime/*.cpp)
add_library(earflow_lv2_runtime MODULE ${sources})
target_link_libraries(earflow_lv2_runtime PRIVATE earflow_lv2)
target_link_options(earflow_lv2_runtime PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)

add_library(earflow_lv2_loader MODULE runtime/loader.c)
target_link_libraries(earflow_lv2_loader PRIVATE PkgConfig::lv2 ${CMAKE_DL_LIBS})

foreach(part IN ITEMS runtime loader)
  set_target_properties(earflow_lv2_${part} PROPERTIES
    PREFIX ""
    OUTPUT_NAME lv2_${part}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${EARFLOW_PLUGIN_DIR}/tools)
  install(TARGETS earflow_lv2_${part} DESTINATION ${EARFLOW_PLUGIN_DIR}/tools)
endforeach()
