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

}  // namespace earflow::test
