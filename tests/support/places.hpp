// Where the things that tests use are.
#pragma once

#include <string>

namespace earflow::test {

std::string source_path(const std::string& relative);
std::string build_path(const std::string& relative);
std::string kemar_path();

/// Whether this build has sanitizers or runs in an emulator. Long sweeps of cases then take a
/// sample.
bool slowed_down();

/// A file in EARFLOW_REFERENCE_DIR, which holds results of outside programs.
std::string reference_path(const std::string& name);
/// If it is unset this says so, and the run counts as skipped.
bool have_reference();
bool reference_was_missing();

}  // namespace earflow::test
