# cmake -DROOT=FOLDER -DLAYERS=LIST -P layers.cmake
#
# Fails if a file in one of those folders includes a header from a later one.
set(later ${LAYERS})
foreach(layer IN LISTS LAYERS)
  list(POP_FRONT later)
  list(JOIN later "|" forbidden)
  file(GLOB_RECURSE files ${ROOT}/${layer}/*)
  foreach(file IN LISTS files)
    file(STRINGS ${file} lines REGEX "^#include \"(${forbidden})/")
    if(lines)
      message(SEND_ERROR "${file} may use only the folders before ${layer}/, but has ${lines}")
    endif()
  endforeach()
endforeach()
