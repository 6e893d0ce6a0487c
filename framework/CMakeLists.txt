add_library(earflow_headers INTERFACE)
add_library(earflow::headers ALIAS earflow_headers)
target_include_directories(earflow_headers INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(earflow_headers INTERFACE cxx_std_20)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
add_library(earflow_framework STATIC ${sources})
earflow_mark_kernels(${sources})
target_include_directories(earflow_framework PUBLIC .)
target_link_libraries(earflow_framework
  PUBLIC earflow::headers fmt::fmt Threads::Threads
  PRIVATE Boost::headers earflow_highway PkgConfig::sndfile PkgConfig::yaml TBB::tbb
          PkgConfig::rtaudio PkgConfig::soxr ${CMAKE_DL_LIBS})

if(EARFLOW_SANITIZE MATCHES undefined)
  # oneTBB casts a finished task after its destructor has run, which this check would stop at.
  set_source_files_properties(engine/flow.cpp PROPERTIES
    COMPILE_OPTIONS -fno-sanitize=vptr SKIP_UNITY_BUILD_INCLUSION ON)
endif()
