# earflow_embed(TARGET FUNCTION FILE...)
#
# Builds files into a target. The header FUNCTION.hpp declares a function that gives their names and
# their bytes. A FILE that is written NAME=PATH gets that name in place of its own.
function(earflow_embed target function)
  set(entries "")
  foreach(path IN LISTS ARGN)
    get_filename_component(name ${path} NAME)
    if(path MATCHES "^([^/=][^=]*)=(.*)")
      set(name ${CMAKE_MATCH_1})
      set(path ${CMAKE_MATCH_2})
    endif()
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    file(READ ${path} hex HEX)
    string(LENGTH "${hex}" digits)
    math(EXPR size "${digits} / 2")
    string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
    string(APPEND entries "      {\"${name}\", {\"${escaped}\", ${size}}},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${function}.hpp @ONLY CONTENT [[
#pragma once

#include <map>
#include <string_view>

inline std::map<std::string_view, std::string_view> @function@() {
  return {
@entries@  };
}
]])
  target_include_directories(${target} SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
endfunction()
