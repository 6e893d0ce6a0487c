add_library(earflow_headers INTERFACE)
add_library(earflow::headers ALIAS earflow_headers)
target_include_directories(earflow_headers INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(earflow_headers INTERFACE cxx_std_20)
set_target_properties(earflow_headers PROPERTIES EXPORT_NAME headers)

# The part of base/ that the shipped plugins use too.
add_library(earflow_tools STATIC base/fft.cpp base/text.cpp)
target_include_directories(earflow_tools PUBLIC .)
target_link_libraries(earflow_tools PUBLIC fmt::fmt)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp live/devices/*.cpp)
list(FILTER sources EXCLUDE REGEX "/(embed/[^/]*|base/fft.cpp|base/text.cpp)$")
if(NOT EARFLOW_PROGRAM)
  list(FILTER sources EXCLUDE REGEX "/framework/(live|live/devices|plugin_check)/[^/]*$")
endif()
add_library(earflow_framework STATIC ${sources} figures/stb_truetype.c)
set_source_files_properties(figures/canvas.cpp PROPERTIES COMPILE_DEFINITIONS EARFLOW_FONT="${EARFLOW_FONT}")
earflow_mark_kernels(${sources})
target_link_libraries(earflow_framework
  PUBLIC earflow::headers earflow_tools Threads::Threads
  PRIVATE Boost::headers earflow_highway nlohmann_json::nlohmann_json
          PkgConfig::sndfile PkgConfig::yaml TBB::tbb
          PkgConfig::flac PkgConfig::minizip PkgConfig::mpg123 PkgConfig::ogg PkgConfig::png
          $<TARGET_NAME_IF_EXISTS:PkgConfig::devices> PkgConfig::soxr ${CMAKE_DL_LIBS})

# It never runs for each sample, and compiles twice as fast this way.
set_source_files_properties(views/json_views.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

if(EARFLOW_SANITIZE MATCHES undefined)
  # oneTBB casts a finished task after its destructor has run, which this check would stop at.
  set_source_files_properties(engine/flow.cpp PROPERTIES
    COMPILE_OPTIONS -fno-sanitize=vptr SKIP_UNITY_BUILD_INCLUSION ON)
endif()

file(GLOB embedding CONFIGURE_DEPENDS embed/*.cpp)
add_library(earflow_processor OBJECT ${embedding})
target_link_libraries(earflow_processor PUBLIC earflow_framework)
if(NOT EARFLOW_PROGRAM)
  return()
endif()

# The library for embedding. It exports the Processor and nothing else.
add_library(earflow_library SHARED $<TARGET_OBJECTS:earflow_processor>)
add_library(earflow::earflow ALIAS earflow_library)
target_link_libraries(earflow_library PUBLIC earflow::headers PRIVATE earflow_framework)
target_link_options(earflow_library PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)
set_target_properties(earflow_library PROPERTIES
  OUTPUT_NAME earflow
  EXPORT_NAME earflow
  VERSION ${PROJECT_VERSION}
  SOVERSION 1
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_dependencies(earflow_library earflow_plugins)
