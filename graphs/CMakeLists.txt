find_file(EARFLOW_KEMAR MIT_KEMAR_normal_pinna.sofa PATH_SUFFIXES share/libmysofa REQUIRED
          DOC "The MIT KEMAR responses, which come with libmysofa")

file(GLOB graphs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.yaml)
foreach(graph IN LISTS graphs)
  configure_file(${graph} ${PROJECT_BINARY_DIR}/${EARFLOW_DATA_DIR}/graphs/${graph} @ONLY)
endforeach()
