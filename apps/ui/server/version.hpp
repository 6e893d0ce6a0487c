#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "graph/tuning.hpp"
#include "server/controlled.hpp"

namespace earflow::app {

/// A graph as the page has made it. Each change gives a new one. `check` must throw for a graph
/// that cannot be used.
struct Version {
  /// Text that makes no graph yet.
  struct Draft {
    std::string text;
    std::vector<Diagnostic> errors;
  };

  Tuning tuning;  ///< The last that was good.
  std::optional<Draft> draft = {};

  /// What the page's editor shows.
  std::string text() const;

  /// Any text is taken, if only as a draft.
  Version with_text(const std::string& typed, const Tuning::Check& check) const;
  /// A draft gets the same change.
  Version with_tuning(Tuning next, const Tuning::Check& check) const;
  /// See Tuning::following. Edits that make no graph together with the file's become a draft.
  Version following(const Graph& saved, const Tuning::Check& check, Diagnostics& diagnostics) const;
};

/// The versions before and after the present one.
class History {
 public:
  enum class Way { back, forth };

  /// `before` has just been replaced by a change.
  void record(Version before, const Gesture& gesture);
  /// The version that an undo or a redo would go to, or null.
  const Version* next(Way way) const;
  void drop(Way way);
  /// Once `next(way)` has become the present version in place of `left`.
  void step(Way way, Version left);

 private:
  std::vector<Version> earlier_;
  std::vector<Version> later_;
  std::string gesture_;
  std::chrono::steady_clock::time_point last_change_;
};

}  // namespace earflow::app
