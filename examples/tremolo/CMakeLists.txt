cmake_minimum_required(VERSION 3.20)
set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type")
project(tremolo LANGUAGES CXX)

find_package(earflow REQUIRED)
earflow_add_plugin(tremolo_plugin tremolo.cpp)
set_target_properties(tremolo_plugin PROPERTIES OUTPUT_NAME tremolo)

enable_testing()
add_executable(tremolo_test tremolo_test.cpp)
target_link_libraries(tremolo_test PRIVATE earflow::earflow)
add_test(NAME behaviour COMMAND tremolo_test $<TARGET_FILE:tremolo_plugin>)
add_test(NAME rules COMMAND earflow::program check-plugin $<TARGET_FILE:tremolo_plugin>)
