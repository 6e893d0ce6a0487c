file(GLOB graphs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.yaml)
foreach(graph IN LISTS graphs)
  configure_file(${graph} ${PROJECT_BINARY_DIR}/${EARFLOW_DATA_DIR}/graphs/${graph} COPYONLY)
endforeach()
