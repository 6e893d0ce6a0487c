# earflow_add_plugin(NAME SOURCE...)
#
# Builds NAME.so from C or C++ sources. It sees earflow's public headers and links nothing of it.
function(earflow_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE earflow::headers)
  set_target_properties(${name} PROPERTIES
    PREFIX ""
    C_VISIBILITY_PRESET hidden
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON)
endfunction()
