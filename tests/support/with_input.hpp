#pragma once

#include "support/test.hpp"

/// A folder with in.wav, and copy.yaml, which passes its input on. Calling it runs a command there.
struct WithInput : Folder {
  WithInput() {
    write_audio(*this / "in.wav", input);
    write_file(*this / "copy.yaml", chain({"type: gain"}));
  }
  Outcome operator()(const std::string& command) const { return shell(*this, command); }
  /// For a command that only prepares a test.
  void make(const std::string& command) const {
    const Outcome outcome = shell(*this, "set -e; ff() { ffmpeg -v error -y \"$@\"; }\n" + command);
    REQUIRE_MESSAGE(outcome.status == 0, command, outcome.err);
  }

  Audio input = noise(30000, 2, 16000);
};
