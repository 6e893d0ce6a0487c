#pragma once

#include <filesystem>
#include <vector>

#include "base/value.hpp"

namespace earflow {

/// Absolute, without links, and without a slash at its end.
std::filesystem::path real_folder(const std::filesystem::path& folder);

/// The files that a graph names, and what it does with each.
class NamedFiles {
 public:
  enum class Access { read, write, load };

  void add(const Value& path, Access access) { files_.push_back({path, access}); }
  /// Compares paths as text, so the file system is never asked about `path`.
  bool has(const Value& path, Access access) const;

 private:
  struct File {
    Value path;
    Access access;
  };

  std::vector<File> files_;
};

}  // namespace earflow
