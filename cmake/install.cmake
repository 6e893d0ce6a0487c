# The installed tree, the CMake and pkg-config packages, and the .deb. Nothing in them names the
# prefix, so the tree can be moved.
include(CMakePackageConfigHelpers)

set(package_dir lib/cmake/earflow)
install(TARGETS earflow_headers earflow_library earflow_program EXPORT earflow
        RUNTIME DESTINATION bin LIBRARY DESTINATION lib INCLUDES DESTINATION include)
install(DIRECTORY framework/include/ DESTINATION include)
install(DIRECTORY ${PROJECT_BINARY_DIR}/${EARFLOW_DATA_DIR}/ DESTINATION ${EARFLOW_DATA_DIR})
install(CODE "execute_process(
  COMMAND \"${CMAKE_COMMAND}\" -E env EARFLOW_PLUGIN_PATH= \"$<TARGET_FILE:earflow_program>\" nodes --schema
  OUTPUT_FILE \"${PROJECT_BINARY_DIR}/graph.schema.json\" COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${PROJECT_BINARY_DIR}/graph.schema.json DESTINATION ${EARFLOW_DATA_DIR})
install(FILES apps/earflow/completion.sh DESTINATION share/bash-completion/completions RENAME earflow)
install(DIRECTORY docs examples DESTINATION share/doc/earflow PATTERN build EXCLUDE
        PATTERN __pycache__ EXCLUDE)
install(FILES README.md DESTINATION share/doc/earflow)
install(CODE "execute_process(
  COMMAND bash \"${PROJECT_SOURCE_DIR}/cmake/notices.sh\"
          \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/share/doc/earflow/notices\" */include/CLI/CLI.hpp */httplib.h */core.lv2/lv2core.ttl
          */lib/codemirror.js */mithril/mithril.js */dagre.min.js)")

# The build tree is a package too, so a node can be built against it without installing.
set(built_package ${PROJECT_BINARY_DIR}/${package_dir})
configure_file(cmake/earflow-config.cmake ${built_package}/earflow-config.cmake COPYONLY)
configure_file(cmake/plugin.cmake ${built_package}/plugin.cmake COPYONLY)
write_basic_package_version_file(${built_package}/earflow-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion)
export(EXPORT earflow NAMESPACE earflow:: FILE ${built_package}/targets.cmake)
install(EXPORT earflow NAMESPACE earflow:: FILE targets.cmake DESTINATION ${package_dir})
install(FILES cmake/earflow-config.cmake cmake/plugin.cmake
              ${built_package}/earflow-config-version.cmake DESTINATION ${package_dir})

configure_file(cmake/earflow.pc.in earflow.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/earflow.pc DESTINATION lib/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The earflow maintainers")
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "${PROJECT_DESCRIPTION}")
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "Runs graphs of gammatone, cochlear and warped filters on files or a sound card.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION sound)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ffmpeg)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libmysofa1) # For the KEMAR set.
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, make")
  set(CPACK_STRIP_FILES ON)
  include(CPack)
endif()
