# find_package(earflow) gives earflow_add_plugin(), and the targets earflow::headers (for plugins),
# earflow::earflow (for embedding) and earflow::program.
include(${CMAKE_CURRENT_LIST_DIR}/targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/plugin.cmake)
