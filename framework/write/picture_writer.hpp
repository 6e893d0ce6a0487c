#pragma once

#include <memory>

#include "write/writer.hpp"

namespace earflow {

/// A PNG: a cochleagram of a signal with bands, or a line for a slow one without.
std::unique_ptr<Writer> open_picture_writer(const WriteRequest& request);

}  // namespace earflow
