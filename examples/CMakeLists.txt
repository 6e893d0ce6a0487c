# Builds the examples against an installed earflow. tremolo/ is a project of its own.
cmake_minimum_required(VERSION 3.20)
project(earflow_examples LANGUAGES C CXX)

if(NOT TARGET earflow::earflow)
  find_package(earflow REQUIRED)
endif()

earflow_add_plugin(multiband_compressor multiband_compressor/multiband_compressor.cpp)
earflow_add_plugin(dc_blocker dc_blocker/dc_blocker.c)

# earflow new-node gives these the CMakeLists.txt of tremolo/.
foreach(name IN ITEMS ducker peak_meter crest_meter)
  earflow_add_plugin(${name} ${name}/${name}.cpp)
  add_executable(${name}_test ${name}/${name}_test.cpp)
  target_link_libraries(${name}_test PRIVATE earflow::earflow)
endforeach()

add_executable(embedding_example embedding/embedding.cpp)
target_link_libraries(embedding_example PRIVATE earflow::earflow)
