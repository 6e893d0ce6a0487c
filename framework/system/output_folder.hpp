#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace earflow {

/// A folder that appears whole or not at all: until `commit`, what was at the path stays there.
/// Every failure throws a FileError with the path and the cause.
class OutputFolder {
 public:
  /// Makes the folders that lead to it. A symbolic link is followed.
  explicit OutputFolder(std::string path);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  /// Where it is until `commit`.
  const std::filesystem::path& place() const { return temporary_; }

  // Each `name` is a path within the folder.
  void write(const std::string& name, std::string_view bytes) const;
  void copy(const std::string& from, const std::string& name) const;
  void make_folder(const std::string& name) const;

  /// Takes the place of any folder at the path, which is removed.
  void commit();

 private:
  template <class Work>
  void attempt(Work work) const;

  std::string path_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;
};

}  // namespace earflow
