#pragma once

#include <memory>

#include "write/writer.hpp"

namespace earflow {

/// NumPy's format: float32, of shape frames x channels x bands.
std::unique_ptr<Writer> open_npy_writer(const WriteRequest& request);

/// That array as `data` in a ZIP file, with `rate`, `frequencies` and `decibels`. `kind`, `unit`,
/// `channel_labels` and `band_labels` are added where a reader would not assume them anyway.
std::unique_ptr<Writer> open_npz_writer(const WriteRequest& request);

/// A heading, and then a row for each frame: its time, and each channel's bands.
std::unique_ptr<Writer> open_csv_writer(const WriteRequest& request);

}  // namespace earflow
