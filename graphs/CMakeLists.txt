set(data_folder ${PROJECT_BINARY_DIR}/${EARFLOW_DATA_DIR})
if(SKBUILD)
  # A Python package carries the KEMAR set, and its graphs name that copy.
  configure_file(${EARFLOW_KEMAR} ${data_folder}/kemar/MIT_KEMAR_normal_pinna.sofa COPYONLY)
  file(CONFIGURE OUTPUT ${data_folder}/kemar/CREDIT CONTENT
    "The KEMAR measurements are by Bill Gardner and Keith Martin. Copyright 1994 MIT Media Laboratory.
They are free to use, provided that their authors are cited.
")
  set(EARFLOW_KEMAR ../kemar/MIT_KEMAR_normal_pinna.sofa)
endif()

file(GLOB graphs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.yaml)
foreach(graph IN LISTS graphs)
  configure_file(${graph} ${data_folder}/graphs/${graph} @ONLY)
endforeach()
