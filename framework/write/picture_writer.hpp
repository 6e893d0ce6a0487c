#pragma once

#include <memory>

#include "write/writer.hpp"

namespace earflow {

/// A cochleagram as PNG. Frames are pooled into columns by their mean power, so a long signal takes
/// no more memory than a short one.
std::unique_ptr<Writer> open_picture_writer(const WriteRequest& request);

}  // namespace earflow
