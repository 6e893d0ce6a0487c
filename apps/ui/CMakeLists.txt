file(GLOB sources CONFIGURE_DEPENDS server/*.cpp)
file(GLOB page CONFIGURE_DEPENDS page/*)
add_library(earflow_server STATIC ${sources})
earflow_embed(earflow_server page_files ${page})
target_include_directories(earflow_server PUBLIC .)
target_link_libraries(earflow_server PUBLIC earflow_framework
                      PRIVATE nlohmann_json::nlohmann_json PkgConfig::httplib)
# Nothing here runs once per sample, and its libraries compile twice as fast this way.
target_compile_options(earflow_server PRIVATE $<$<CONFIG:Release>:-O1>)
