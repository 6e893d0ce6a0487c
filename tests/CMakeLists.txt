find_package(doctest REQUIRED)

# Real plugins that only the tests load.
add_compile_options(-Wno-conversion)
earflow_add_plugin(test_nodes plugins/test_nodes.cpp)
set_target_properties(test_nodes PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/plugins)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
add_executable(earflow_tests ${support} ${suites})
target_include_directories(earflow_tests PRIVATE .)
target_link_libraries(earflow_tests PRIVATE doctest::doctest earflow_framework earflow_dsp
                      earflow_highway nlohmann_json::nlohmann_json PkgConfig::mysofa
                      PkgConfig::sndfile)
target_compile_definitions(earflow_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
set_property(SOURCE support/places.cpp PROPERTY COMPILE_DEFINITIONS
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUILD_DIR="${PROJECT_BINARY_DIR}" KEMAR="${EARFLOW_KEMAR}"
  SANITIZE="${EARFLOW_SANITIZE}")
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(earflow_tests PRIVATE $<$<CONFIG:Release>:-O1>)
add_dependencies(earflow_tests earflow_program test_nodes)

# One CTest test for each file. A file with nothing to compare against counts as skipped.
foreach(suite IN LISTS suites)
  string(REPLACE _test.cpp "" name ${suite})
  add_test(NAME ${name} COMMAND earflow_tests --source-file=*/${suite})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77
                       FAIL_REGULAR_EXPRESSION "test cases: +0 ")
endforeach()
