file(GLOB sources CONFIGURE_DEPENDS server/*.cpp)
add_library(earflow_server STATIC ${sources})

# The page's libraries are the system's. They are built in, so that it needs no network.
file(GLOB_RECURSE page CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/page page/*)
list(TRANSFORM page REPLACE "^.+$" "\\0=${CMAKE_CURRENT_SOURCE_DIR}/page/\\0")
list(APPEND page lib/mithril.js=${EARFLOW_MITHRIL} lib/dagre.js=${EARFLOW_DAGRE})
cmake_path(GET EARFLOW_CODEMIRROR PARENT_PATH codemirror)
foreach(file codemirror.js codemirror.css ../mode/yaml/yaml.js ../addon/hint/show-hint.js
             ../addon/hint/show-hint.css)
  cmake_path(GET file FILENAME name)
  list(APPEND page lib/${name}=${codemirror}/${file})
endforeach()
earflow_embed(earflow_server embedded_page ${page})

target_include_directories(earflow_server PUBLIC .)
target_link_libraries(earflow_server PUBLIC earflow_framework
                      PRIVATE nlohmann_json::nlohmann_json PkgConfig::httplib)
target_compile_options(earflow_server PRIVATE ${EARFLOW_LIGHT_OPTIONS})

# From httplib 0.18 on, the thread pool in its header calls OpenSSL, which its .pc file leaves out.
pkg_check_modules(crypto QUIET IMPORTED_TARGET libcrypto)
target_link_libraries(earflow_server PRIVATE $<TARGET_NAME_IF_EXISTS:PkgConfig::crypto>)
