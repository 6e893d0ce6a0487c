#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "base/errors.hpp"

namespace earflow {

/// Text that a user wrote: a graph file, or one value from outside.
struct SourceText {
  std::string name;
  std::string text;    ///< UTF-8, with lines that end in LF.
  std::string folder;  ///< What the paths in it are relative to. Empty for the working folder.
};

inline std::shared_ptr<const SourceText> make_source(std::string name, std::string text = "",
                                                     std::string folder = "") {
  return std::make_shared<const SourceText>(
      SourceText{std::move(name), std::move(text), std::move(folder)});
}

struct Note;

struct Position {
  static constexpr std::size_t whole_file = std::string::npos;

  std::shared_ptr<const SourceText> source;
  std::size_t offset = whole_file;  ///< In bytes.
  std::shared_ptr<const std::vector<Note>> notes = nullptr;

  /// From 1.
  std::size_t line() const;
  Position after(std::size_t bytes) const {
    return {source, offset == whole_file ? offset : offset + bytes, notes};
  }
  bool is_at(const Position& other) const {
    return source == other.source && offset == other.offset;
  }
  /// The same position, whose messages also get a note with that text, which points `there`.
  Position with_note(const Position& there, std::string text) const;
};

struct Note {
  Position position;
  std::string text;
};

/// Collects the errors and warnings of a pass, so that the user sees all of them at once.
class Diagnostics {
 public:
  /// Throws once there are too many errors to be worth reading.
  void error(const Position& position, const std::string& message, Remedy remedy = Remedy::none);
  void warn(const Position& position, const std::string& message);
  /// Adds the warnings of an earlier pass.
  void repeat(const std::vector<Diagnostic>& warnings);
  /// For an error that leaves nothing more to check.
  [[noreturn]] void fatal(const Position& position, const std::string& message,
                          Remedy remedy = Remedy::none);

  /// Throws a GraphError with all that was collected, if any of it is an error.
  void throw_if_errors();
  bool has_errors() const { return errors_ > 0; }
  const std::vector<Diagnostic>& found() const { return found_; }
  /// `found`, without the first `count`.
  std::vector<Diagnostic> found_after(std::size_t count) const {
    return {found_.begin() + static_cast<std::ptrdiff_t>(count), found_.end()};
  }
  std::vector<Diagnostic> take() { return std::exchange(found_, {}); }

 private:
  std::vector<Diagnostic> found_;
  std::size_t errors_ = 0;
};

}  // namespace earflow
