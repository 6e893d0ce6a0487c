#pragma once

#include <earflow/format.hpp>
#include <span>
#include <string>

namespace earflow {

/// What makes a format impossible, as in "has 0 channels; the limit is 1 to 256", or "".
std::string format_fault(const Format& format);

/// What keeps an array from being frames x channels x bands, of which the last two may be left out,
/// or "". It goes on from "its shape". `centres` is how many frequencies come with it.
std::string shape_fault(std::span<const std::uint64_t> shape, std::size_t centres);

}  // namespace earflow
