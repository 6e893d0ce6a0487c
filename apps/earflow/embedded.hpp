#pragma once

#include <string_view>
#include <vector>

namespace earflow::app {

struct EmbeddedFile {
  std::string_view name;  ///< Relative to this folder.
  std::string_view bytes;
};

/// The files that CMakeLists.txt builds into the program.
std::vector<EmbeddedFile> embedded_files();

}  // namespace earflow::app
