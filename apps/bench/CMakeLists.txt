file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(earflow_bench ${sources})
target_link_libraries(earflow_bench PRIVATE earflow_framework earflow_car_dsp earflow_gammatone_dsp
                      earflow_highway)
# The loops that earflow is compared with get every help that the compiler can give.
set_source_files_properties(baselines.cpp plain_nodes.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-march=native;-ffp-contract=fast")
set_target_properties(earflow_bench PROPERTIES
  OUTPUT_NAME earflow-bench
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(earflow_bench earflow_program)
