#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "system/descriptor.hpp"

namespace earflow {

/// A file that appears whole or not at all: until `commit`, what was at the path stays there.
/// A symbolic link is followed. A device, a pipe and "-", standard output, are written directly.
/// Every failure throws a FileError with the path and the cause.
class OutputFile {
 public:
  /// A *take* is a live recording, which cannot be made again. It is written as NAME.partial.EXT,
  /// and after a `checkpoint` that file outlives any failure.
  explicit OutputFile(std::string path, bool is_take = false);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  const std::string& path() const { return path_; }
  const Descriptor& descriptor() const { return file_; }
  /// Whether `overwrite` works.
  bool seekable() const { return seekable_; }
  /// Whether it is written in place.
  bool direct() const { return target_.empty(); }

  void write(const void* data, std::size_t size);
  void write(std::string_view text) { write(text.data(), text.size()); }
  /// Replaces bytes, for a header that is known only at the end.
  void overwrite(std::uint64_t offset, std::string_view bytes);
  /// Truncates the file at the position of the next write.
  void cut_here();
  /// Says that what has been written is worth keeping.
  void checkpoint() { is_worth_keeping_ = is_take_; }
  /// Where a take is until `commit`. Otherwise "".
  std::string partial_path() const { return is_take_ ? temporary_ : ""; }
  /// Puts the contents on the disk, and only then gives them their name.
  void commit();

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  void open_beside_target();
  /// `create` makes the file under a name, or returns false if that is taken.
  void take_temporary_name(const std::function<bool(const std::string&)>& create);
  void open_partial();
  void require(bool success) const;

  std::string path_;
  std::string target_;     // Links resolved. Empty if written in place.
  std::string temporary_;  // Empty while the file has no name.
  Descriptor file_;
  bool seekable_ = true;
  bool is_take_;
  bool is_worth_keeping_ = false;
};

}  // namespace earflow
