cmake_minimum_required(VERSION 3.25)
project(earflow VERSION 0.1.0 DESCRIPTION "Audio dataflow with nodes that model hearing"
        LANGUAGES C CXX)

option(EARFLOW_TESTS "Build the tests and the benchmark" ${PROJECT_IS_TOP_LEVEL})
option(EARFLOW_HDF5 "Read the SOFA files that libmysofa cannot, where the HDF5 library is found" ON)
option(EARFLOW_PYTHON "Build the Python module, with an interpreter that has nanobind" ${SKBUILD})
option(EARFLOW_WERROR "Treat warnings as errors" OFF)
set(EARFLOW_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

include(cmake/options.cmake)
include(cmake/dependencies.cmake)
include(cmake/embed.cmake)
include(cmake/plugin.cmake)

add_subdirectory(framework)
add_subdirectory(nodes)
add_subdirectory(graphs)
if(EARFLOW_PYTHON)
  add_subdirectory(apps/python)
endif()
# pip builds the module alone, which needs no sound-card or web library.
if(SKBUILD)
  return()
endif()
add_subdirectory(apps/earflow)
include(cmake/install.cmake)

if(EARFLOW_TESTS)
  enable_testing()
  add_subdirectory(apps/bench)
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()
