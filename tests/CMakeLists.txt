find_package(doctest REQUIRED)
pkg_check_modules(mysofa REQUIRED IMPORTED_TARGET libmysofa) # A second opinion on SOFA files.
add_compile_options(-Wno-conversion ${EARFLOW_LIGHT_OPTIONS})

earflow_add_plugin(test_nodes plugins/test_nodes.cpp)
set_target_properties(test_nodes PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/plugins)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(earflow_test_support OBJECT ${support})
target_include_directories(earflow_test_support PUBLIC .)
target_link_libraries(earflow_test_support PUBLIC doctest::doctest earflow_framework earflow_highway
                      PkgConfig::sndfile)
target_compile_definitions(earflow_test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
set_property(SOURCE support/places.cpp PROPERTY COMPILE_DEFINITIONS
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUILD_DIR="${PROJECT_BINARY_DIR}" KEMAR="${EARFLOW_KEMAR}"
  SANITIZE="${EARFLOW_SANITIZE}" EMULATED=$<BOOL:${CMAKE_CROSSCOMPILING_EMULATOR}>)
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Builds the files PATTERN_test.cpp as one program, with a CTest test for each file.
function(earflow_add_tests program)
  list(TRANSFORM ARGN APPEND _test.cpp)
  file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
  add_executable(${program} ${suites})
  target_link_libraries(${program} PRIVATE earflow_test_support)
  if(EARFLOW_SANITIZE MATCHES address) # The tests' own temporaries are slow to compile with it.
    target_compile_options(${program} PRIVATE -fno-sanitize-address-use-after-scope)
  endif()
  add_dependencies(${program} earflow_basic test_nodes)
  foreach(suite IN LISTS suites)
    string(REPLACE _test.cpp "" name ${suite})
    # Tests on an audio server take turns. They go first, and the others give way to them.
    if(name MATCHES "^live/|/manual$" AND NOT name STREQUAL live/relay)
      add_test(NAME ${name} COMMAND ${program} --source-file=*/${suite})
      set_tests_properties(${name} PROPERTIES RESOURCE_LOCK audio_server COST 1000)
    else()
      add_test(NAME ${name} COMMAND nice -n 5 ${CMAKE_CROSSCOMPILING_EMULATOR}
                                    $<TARGET_FILE:${program}> --source-file=*/${suite})
    endif()
    set_tests_properties(${name} PROPERTIES TIMEOUT 900 FAIL_REGULAR_EXPRESSION "test cases: +0 ")
    if(name STREQUAL nodes/reference)
      set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "skipped: EARFLOW_REFERENCE_DIR")
    endif()
    if(name MATCHES "/(codecs|plugins|warp_kemar)$") # The longest must not be left for last.
      set_tests_properties(${name} PROPERTIES COST 100)
    endif()
    if(name MATCHES "^apps/(arrays|audio_out)$")
      set_tests_properties(${name} PROPERTIES RESOURCE_LOCK gigabytes_of_disk)
    endif()
    if(EARFLOW_SANITIZE AND name STREQUAL live/jalv) # A host lacks the sanitizer's library.
      set_tests_properties(${name} PROPERTIES DISABLED ON)
    endif()
  endforeach()
endfunction()

if(NOT EARFLOW_PROGRAM)
  # The kernels and the engine, which is what differs between processors.
  earflow_add_tests(earflow_tests framework/engine framework/slices nodes/after_bank nodes/basic nodes/car*
                    nodes/convolver nodes/equalizer nodes/everyday nodes/gammatone* nodes/reference nodes/scores
                    nodes/warp)
  target_link_libraries(earflow_tests PRIVATE earflow_warp_dsp PkgConfig::mysofa)
  add_dependencies(earflow_tests earflow_plugins)
  return()
endif()

# Real plugins and programs that only the tests use.
pkg_check_modules(jack REQUIRED IMPORTED_TARGET jack)
earflow_add_plugin(rule_breakers plugins/rule_breakers.cpp)
earflow_add_plugin(whole_nodes plugins/whole_nodes.cpp)
earflow_add_plugin(no_entry plugins/unusable.c)
earflow_add_plugin(newer_abi plugins/unusable.c)
target_compile_definitions(newer_abi PRIVATE FROM_THE_FUTURE)
foreach(version v1 v2 v3 v3_ext)
  add_library(${version}_plugin MODULE abi/${version}_plugin.c)
  target_include_directories(${version}_plugin PRIVATE abi/${version})
  set_target_properties(${version}_plugin PROPERTIES PREFIX "")
endforeach()
earflow_add_plugin(tremolo ../examples/tremolo/tremolo.cpp)
add_executable(tremolo_test ../examples/tremolo/tremolo_test.cpp)
target_link_libraries(tremolo_test PRIVATE earflow::earflow)
add_executable(reset_probe tools/reset_probe.cpp)
target_link_libraries(reset_probe PRIVATE earflow::earflow ${CMAKE_DL_LIBS})
add_executable(jack_partner tools/jack_partner.cpp)
target_link_libraries(jack_partner PRIVATE PkgConfig::jack)
add_library(audio_thread_probe MODULE tools/audio_thread_probe.c)
add_library(bare_system MODULE tools/bare_system.c)
set_target_properties(audio_thread_probe bare_system PROPERTIES PREFIX "")
if(NOT EARFLOW_SANITIZE) # A sanitizer's allocator cannot be watched.
  add_executable(audio_thread_work tools/audio_thread_work.cpp)
  target_link_libraries(audio_thread_work PRIVATE earflow::earflow PkgConfig::lv2 ${CMAKE_DL_LIBS})
endif()
foreach(divisor 2 4)
  earflow_add_plugin(divide_by_${divisor} plugins/divide.cpp)
  target_compile_definitions(divide_by_${divisor} PRIVATE DIVISOR=${divisor})
endforeach()

earflow_add_tests(earflow_tests apps/* framework/* kit/* live/* lv2/* nodes/*)
target_link_libraries(earflow_tests PRIVATE earflow::earflow earflow_warp_dsp nlohmann_json::nlohmann_json
                      PkgConfig::lv2 PkgConfig::mysofa PkgConfig::ogg PkgConfig::png)
add_dependencies(earflow_tests earflow_program)

# Apart from the rest, so that little has to be built for ThreadSanitizer.
earflow_add_tests(earflow_handover_tests handover/*)
target_link_libraries(earflow_handover_tests PRIVATE earflow_server)
target_sources(earflow_handover_tests PRIVATE ../framework/embed/real_time.cpp)
add_dependencies(earflow_handover_tests earflow_gammatone v3_ext_plugin)

if(EARFLOW_PYTHON)
  function(earflow_add_pytest name file path)
    add_test(NAME ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
             COMMAND nice -n 5 ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider ${file})
    set_tests_properties(${name} PROPERTIES TIMEOUT 900 ENVIRONMENT PYTHONPATH=${path})
  endfunction()
  file(GLOB suites CONFIGURE_DEPENDS python/test_*.py page/test_*.py)
  foreach(suite IN LISTS suites)
    string(REGEX REPLACE ".*/(.*)/test_(.*).py" "\\1/\\2" name ${suite})
    earflow_add_pytest(${name} ${suite} ${PROJECT_BINARY_DIR}/python)
  endforeach()
  set_tests_properties(page/live PROPERTIES RESOURCE_LOCK audio_server COST 1000)
  set_tests_properties(page/readouts page/controls page/two_tabs page/pictures page/text
                       PROPERTIES COST 200)
  # ./dev puts the oldest NumPy that earflow supports here, if there is one for this Python.
  if(EXISTS ${PROJECT_BINARY_DIR}/numpy1/numpy)
    earflow_add_pytest(python/numpy1 "tests/python/test_graphs.py;tests/python/test_faults.py"
                       ${PROJECT_BINARY_DIR}/numpy1:${PROJECT_BINARY_DIR}/python)
  endif()
endif()

add_subdirectory(fuzz)
