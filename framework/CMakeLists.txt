add_library(earflow_headers INTERFACE)
add_library(earflow::headers ALIAS earflow_headers)
target_include_directories(earflow_headers INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(earflow_headers INTERFACE cxx_std_20)
set_target_properties(earflow_headers PROPERTIES EXPORT_NAME headers)

# The part of base/ that the shipped plugins use too.
file(GLOB tools base/expression.cpp base/fft.cpp base/text.cpp)
add_library(earflow_tools STATIC ${tools})
target_include_directories(earflow_tools PUBLIC .)
target_link_libraries(earflow_tools PUBLIC fmt::fmt)

# The sources of some folders.
function(earflow_glob variable)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB found CONFIGURE_DEPENDS ${ARGN})
  list(REMOVE_ITEM found ${tools})
  set(${variable} ${found} PARENT_SCOPE)
endfunction()

# Each folder may use only those before it.
set(core base system plugin graph engine runner)
set(outer read figures write offline analysis plugin_check views live)
file(GLOB_RECURSE all_code CONFIGURE_DEPENDS *.cpp *.hpp)
add_custom_command(OUTPUT layers.checked COMMENT "Checking the layers"
  COMMAND ${CMAKE_COMMAND} "-DLAYERS=${core};${outer};embed" -DROOT=${CMAKE_CURRENT_SOURCE_DIR}
          -P ${PROJECT_SOURCE_DIR}/cmake/layers.cmake
  COMMAND ${CMAKE_COMMAND} -E touch layers.checked
  DEPENDS ${all_code} VERBATIM)

# The sources that do not run for each sample.
earflow_glob(light system plugin graph offline plugin_check views)
file(GLOB more base/diagnostics.cpp base/merge.cpp base/yaml*.cpp)
list(APPEND light ${more})

# Builds some folders as one library, with the libraries that follow for its private use.
function(earflow_add_layers name folders)
  earflow_glob(sources ${folders})
  set(hot ${sources})
  list(REMOVE_ITEM hot ${light})
  list(REMOVE_ITEM sources ${hot})
  add_library(${name} STATIC $<TARGET_OBJECTS:${name}_light>)
  earflow_add_sources(${name} ${hot})
  add_library(${name}_light OBJECT ${sources})
  target_compile_options(${name}_light PRIVATE ${EARFLOW_LIGHT_OPTIONS})
  target_link_libraries(${name} PUBLIC earflow::headers earflow_tools Threads::Threads PRIVATE ${ARGN})
  target_link_libraries(${name}_light PRIVATE earflow::headers earflow_tools ${ARGN})
endfunction()

earflow_add_layers(earflow_core "${core}"
  Boost::headers earflow_highway PkgConfig::yaml TBB::tbb ${CMAKE_DL_LIBS})

# Nothing uses this library. It links only if the core needs no codec, font or device.
add_library(earflow_core_alone MODULE layers.checked)
target_link_libraries(earflow_core_alone PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,earflow_core>)
set_target_properties(earflow_core_alone PROPERTIES LINKER_LANGUAGE CXX)
if(NOT EARFLOW_SANITIZE)
  target_link_options(earflow_core_alone PRIVATE LINKER:--no-undefined)
endif()

if(EARFLOW_PROGRAM)
  list(APPEND outer live/devices)
else()
  list(REMOVE_ITEM outer live plugin_check)
endif()
earflow_add_layers(earflow_framework "${outer}"
  nlohmann_json::nlohmann_json PkgConfig::flac PkgConfig::minizip PkgConfig::mpg123 PkgConfig::ogg
  PkgConfig::png PkgConfig::sndfile PkgConfig::soxr $<TARGET_NAME_IF_EXISTS:PkgConfig::devices>)
target_link_libraries(earflow_framework PUBLIC earflow_core)
# The LV2 plugin takes these, and no codec.
set_source_files_properties(live/crossfader.cpp live/routing.cpp live/stage.cpp live/summary_board.cpp
                            read/rate_converter.cpp PROPERTIES UNITY_GROUP without_codecs)
# The library for embedding takes these, and no writer.
set_source_files_properties(offline/inputs.cpp offline/memory_run.cpp views/json_views.cpp
                            PROPERTIES UNITY_GROUP without_writers)
earflow_unite_by_folder(earflow_framework)
earflow_unite_by_folder(earflow_framework_light)
target_sources(earflow_framework PRIVATE figures/stb_truetype.c)
set_source_files_properties(figures/canvas.cpp PROPERTIES COMPILE_DEFINITIONS EARFLOW_FONT="${EARFLOW_FONT}")

if(EARFLOW_SANITIZE MATCHES undefined)
  # oneTBB casts a finished task after its destructor has run, which this check would stop at.
  set_source_files_properties(engine/flow.cpp PROPERTIES
    COMPILE_OPTIONS -fno-sanitize=vptr SKIP_UNITY_BUILD_INCLUSION ON)
elseif(EARFLOW_SANITIZE MATCHES thread) # See engine/stage_order.hpp.
  set_source_files_properties(engine/flow.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread
    COMPILE_DEFINITIONS EARFLOW_THREAD_SANITIZER SKIP_UNITY_BUILD_INCLUSION ON)
endif()

if(NOT EARFLOW_PROGRAM)
  return()
endif()

# The library for embedding. It exports the Processor and nothing else.
earflow_glob(sources embed)
add_library(earflow_library SHARED ${sources})
add_library(earflow::earflow ALIAS earflow_library)
target_link_libraries(earflow_library PUBLIC earflow::headers PRIVATE earflow_framework)
target_link_options(earflow_library PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)
set_target_properties(earflow_library PROPERTIES
  OUTPUT_NAME earflow
  EXPORT_NAME earflow
  # The file is named after the SOVERSION too. Otherwise an install would put a new binary layout
  # behind the link that older programs load.
  VERSION 1.${PROJECT_VERSION_MINOR}.${PROJECT_VERSION_PATCH}
  SOVERSION 1
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_dependencies(earflow_library earflow_plugins)
