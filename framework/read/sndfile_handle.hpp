#pragma once

#include <sndfile.h>

#include <memory>
#include <mutex>
#include <stdexcept>

namespace earflow {

struct CloseSndfile {
  void operator()(SNDFILE* file) const { sf_close(file); }
};
using SndfileHandle = std::unique_ptr<SNDFILE, CloseSndfile>;

/// Throws std::runtime_error with libsndfile's reason. It keeps that in a global, so files open one
/// at a time.
inline SndfileHandle open_sndfile(SF_VIRTUAL_IO io, int mode, SF_INFO& info, void* self) {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  SndfileHandle handle(sf_open_virtual(&io, mode, &info, self));
  if (!handle) throw std::runtime_error(sf_strerror(nullptr));
  return handle;
}

}  // namespace earflow
