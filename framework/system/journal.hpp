#pragma once

#include <string>
#include <vector>

#include "system/descriptor.hpp"

namespace earflow {

/// A file of records that several processes add to, and that outlives any of them. While this
/// object lasts, the others wait. A file without records is removed. Failures throw a FileError.
class Journal {
 public:
  using Record = std::vector<std::string>;

  explicit Journal(std::string path);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  /// False on a file system that has no locks, where nobody waits.
  bool is_locked() const { return is_locked_; }

  void add(const Record& record) const;
  /// Without those that were cut short.
  std::vector<Record> records() const;
  void clear() const;

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  Descriptor file_;
  bool is_locked_ = false;
};

}  // namespace earflow
