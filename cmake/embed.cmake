# earflow_embed(OUTPUT FILE...)
#
# Writes a C++ source that defines embedded_files() with these files of the current folder.
function(earflow_embed output)
  set(entries "")
  foreach(name IN LISTS ARGN)
    file(READ ${name} hex HEX)
    string(LENGTH "${hex}" digits)
    math(EXPR size "${digits} / 2")
    string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
    string(APPEND entries "      {\"${name}\", {\"${escaped}\", ${size}}},\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
#include "embedded.hpp"

std::vector<earflow::app::EmbeddedFile> earflow::app::embedded_files() {
  return {
@entries@  };
}
]])
endfunction()
