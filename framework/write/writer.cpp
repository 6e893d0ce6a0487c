#include "write/writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "write/array_writers.hpp"
#include "write/audio_container.hpp"
#include "write/audio_writer.hpp"
#include "write/picture_writer.hpp"

namespace earflow {

std::unique_ptr<Writer> open_writer(const WriteRequest& request) {
  namespace fs = std::filesystem;
  if (request.path == null_output) return nullptr;
  const std::string extension = lower_case(fs::path(request.path).extension().string());
  if (extension == ".npy") return open_npy_writer(request);
  if (extension == ".npz") return open_npz_writer(request);
  if (extension == ".csv") return open_csv_writer(request);
  if (request.format.is_summary()) {
    throw UsageError(
        fmt::format("{} would get a summary, which is a single frame; write .csv, .npz or .npy",
                    quote(request.path)));
  }
  if (extension == ".png") return open_picture_writer(request);

  std::error_code ignored;
  const bool is_device = fs::is_other(request.path, ignored);
  if (request.path == "-" || (is_device && (extension.empty() || extension == ".wav"))) {
    return open_wav_stream_writer(request);
  }
  require_known_output(request.path);
  return open_audio_writer(request, extension);
}

void require_known_output(const std::string& path) {
  std::vector<std::string> known = audio_extensions();
  known.insert(known.end(), {".npz", ".npy", ".csv", ".png"});
  if (std::count(known.begin(), known.end(),
                 lower_case(std::filesystem::path(path).extension().string())) > 0)
    return;
  throw UsageError(fmt::format("the extension of {} names no known kind of file; use {}",
                               quote(path), join(known)));
}

}  // namespace earflow
