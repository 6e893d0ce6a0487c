#pragma once

#include <sys/random.h>

#include <chrono>
#include <cstdint>

namespace earflow {

/// From the kernel, so that forked processes do not draw the same. It neither waits nor allocates.
inline std::uint64_t random_number() {
  std::uint64_t number = 0;
  if (getrandom(&number, sizeof number, GRND_NONBLOCK) == sizeof number) return number;
  return static_cast<std::uint64_t>(std::chrono::steady_clock::now().time_since_epoch().count());
}

}  // namespace earflow
