#include "graph/named_files.hpp"

#include <algorithm>

namespace earflow {

std::filesystem::path real_folder(const std::filesystem::path& folder) {
  const auto real = std::filesystem::weakly_canonical(std::filesystem::absolute(folder / "."));
  return real.has_filename() ? real : real.parent_path();
}

bool NamedFiles::has(const Value& path, Access access) const {
  const auto wanted = std::filesystem::path(path.position.source->folder) / path.text;
  return std::ranges::any_of(files_, [&](const File& file) {
    // A path from outside the graph's file is written into its text as an absolute one.
    const std::filesystem::path folder = file.path.position.source->folder;
    return file.access == access &&
           (wanted == folder / file.path.text || wanted == real_folder(folder) / file.path.text);
  });
}

}  // namespace earflow
