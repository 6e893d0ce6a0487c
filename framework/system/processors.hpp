#pragma once

#include <optional>
#include <string>

namespace earflow {

/// The processors that this process may run on.
unsigned allowed_processors();

/// How many processors' worth of time a container grants it, rounded up. `root` is the folder
/// that holds /proc and /sys, for tests.
std::optional<unsigned> processor_quota(const std::string& root = "");

/// How many threads this process can keep busy: the lesser of the two.
unsigned available_threads();

}  // namespace earflow
