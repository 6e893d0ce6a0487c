# Each kernel is compiled once for each instruction set, and the best is picked when it runs. SSSE3
# gains little over the fallback, and the kernels need vectors whose size is known.
add_library(earflow_highway INTERFACE)
target_link_libraries(earflow_highway INTERFACE hwy::hwy)
target_compile_definitions(earflow_highway INTERFACE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

# Adds sources to a target. A kernel's file includes itself for each instruction set, which CMake's
# unity build cannot deal with. So the kernels among them are gathered in a file that can.
function(earflow_add_sources target)
  set(kernels "")
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} is_kernel REGEX "HWY_TARGET_INCLUDE")
    if(is_kernel)
      list(APPEND kernels ${source})
    else()
      target_sources(${target} PRIVATE ${source})
    endif()
  endforeach()

  if(kernels AND CMAKE_UNITY_BUILD)
    # Clang's analyzer looks into the files that one includes only if that has such a name.
    set(gathered ${CMAKE_CURRENT_BINARY_DIR}/UnifiedSource_${target}.cpp)
    list(TRANSFORM kernels REPLACE ".+" "#include \"\\0\"  // NOLINT(bugprone-suspicious-include)")
    list(JOIN kernels "\n" includes)
    configure_file(${PROJECT_SOURCE_DIR}/cmake/kernels.cpp.in ${gathered} @ONLY)
    set(kernels ${gathered})
  endif()
  target_sources(${target} PRIVATE ${kernels})
  set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

  # Looking for use after scope keeps each temporary vector in memory, and triples the time to compile.
  if(EARFLOW_SANITIZE MATCHES address)
    set_property(SOURCE ${kernels} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize-address-use-after-scope)
  endif()
  # With these checks in their unrolled loops, Clang takes over ten minutes for one kernel.
  if(EARFLOW_SANITIZE MATCHES fuzzer)
    set_property(SOURCE ${kernels} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=undefined,fuzzer-no-link)
  endif()
endfunction()
