#include "read/decoder.hpp"

#include <fmt/format.h>

namespace earflow {

std::string change_midway(const Format& before, const Format& after) {
  const std::string change =
      before.rate != after.rate
          ? fmt::format("its rate changes midway, from {} to {} Hz", before.rate, after.rate)
          : fmt::format("its channels change midway, from {} to {}", before.channels,
                        after.channels);
  return change + "; convert it with ffmpeg";
}

}  // namespace earflow
