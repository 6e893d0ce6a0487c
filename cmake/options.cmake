# How earflow's own code is compiled. None of this reaches a project that includes earflow.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
# Unoptimised kernels are of no use, so a project that includes earflow without a build type gets:
add_compile_options($<$<STREQUAL:$<CONFIG>,>:-O2>)

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU) # It is a tenth faster if it may keep 500 MB of garbage.
  add_compile_options(--param=ggc-min-heapsize=500000)
endif()

# For code that does not run for each sample. It compiles nearly twice as fast this way.
set(EARFLOW_LIGHT_OPTIONS
  $<$<CONFIG:Release>:-O1> $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:-fno-inline-functions-called-once>)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion
                    $<$<COMPILE_LANGUAGE:CXX>:-Wnon-virtual-dtor>
                    $<$<BOOL:${EARFLOW_WERROR}>:-Werror>)
add_compile_options(-fno-math-errno) # Nothing reads it, and it keeps square roots out of vectors.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict) # GCC 12 gives it falsely for "text" + std::string.
endif()
if(EARFLOW_SANITIZE)
  add_compile_options(-fsanitize=${EARFLOW_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${EARFLOW_SANITIZE})
endif()

# The build tree has the layout of an installed one, so the program finds its parts the same way.
set(EARFLOW_PLUGIN_DIR lib/earflow)
set(EARFLOW_DATA_DIR share/earflow)
