// A short text that a file carries beside its contents, as an extended attribute. Some file systems
// have none, and copying or editing the file may lose it.
#pragma once

#include <sys/xattr.h>

#include <algorithm>
#include <string>

#include "system/descriptor.hpp"

namespace earflow {

inline constexpr const char* label_attribute = "user.earflow";

/// Empty if it has none.
inline std::string read_label(const Descriptor& file) {
  std::string label(64, '\0');
  const ssize_t size = fgetxattr(file.get(), label_attribute, label.data(), label.size());
  return label.substr(0, static_cast<std::size_t>(std::max<ssize_t>(size, 0)));
}

inline void try_to_label(const Descriptor& file, const std::string& label) {
  if (!label.empty()) fsetxattr(file.get(), label_attribute, label.data(), label.size(), 0);
}

}  // namespace earflow
