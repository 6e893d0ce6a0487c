#pragma once

#include <earflow/format.hpp>

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>

#include "base/formats.hpp"
#include "system/budget.hpp"
#include "system/output_file.hpp"

namespace earflow {

/// The path that stands for no output at all.
inline constexpr const char* null_output = "null";

/// Such as {"format", "pcm16"}. Each kind of file looks for its own, and has a default for any that
/// is missing.
using WriteOptions = std::map<std::string, std::string>;

struct WriteRequest {
  std::string option(const std::string& name) const {
    return options.contains(name) ? options.at(name) : "";
  }

  std::string path;
  Format format;
  WriteOptions options = {};
  std::uint64_t most_frames = UINT64_MAX;  ///< An upper bound, if one is known.
  bool is_take = false;                    ///< A live recording. See OutputFile.
  SharedBudget budget = nullptr;
};

/// Streams one signal into one file. Nothing is at the path until `commit`.
class Writer {
 public:
  /// `can_be_partial` is false for a kind of file that is of no use before it is finished.
  explicit Writer(const WriteRequest& request, bool can_be_partial = true)
      : file_(request.path, request.is_take && can_be_partial), width_(width_of(request.format)) {}
  virtual ~Writer() = default;

  /// Whole frames, in the order frames x channels x bands.
  virtual void write(std::span<const float> samples) = 0;
  /// For a take: makes the file readable as far as it has been written.
  void checkpoint() {
    if (partial_path().empty()) return;
    update_header();
    file_.checkpoint();
  }
  std::string partial_path() const { return file_.partial_path(); }
  /// Completes the contents. With several files, finish all before committing any.
  virtual void finish() {}
  void commit() { file_.commit(); }

  /// How many samples did not fit the format.
  virtual std::uint64_t clipped() const { return 0; }
  /// What else the user should know about the file, or "".
  virtual std::string warning() const { return ""; }

 protected:
  virtual void update_header() {}
  OutputFile& file() { return file_; }
  /// Samples in a frame.
  std::size_t width() const { return width_; }

 private:
  OutputFile file_;
  std::size_t width_;
};

/// Throws a UsageError unless the extension names a kind of file that can be written.
void require_known_output(const std::string& path);

/// Picks the kind of file by the extension. Null for `null_output`. Throws a UsageError if that
/// kind is unknown or cannot hold the signal.
std::unique_ptr<Writer> open_writer(const WriteRequest& request);

}  // namespace earflow
