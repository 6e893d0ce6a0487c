#include "live/file_input.hpp"

#include <fmt/format.h>

#include "base/ring.hpp"
#include "live/failure.hpp"
#include "read/resampled_reader.hpp"
#include "system/file_watch.hpp"

namespace earflow {

struct FileInput::Shared {
  static constexpr std::size_t chunk_frames = 2048;
  static constexpr double seconds_ahead = 2;

  Shared(const std::string& path, double rate, double array_rate, bool is_watched)
      : watched_path(is_watched ? path : ""),
        stamp(stamp_of(watched_path)),
        reader(path, rate, array_rate),
        channels(reader.format().channels),
        chunk(chunk_frames * channels),
        ring((static_cast<std::size_t>(seconds_ahead * rate) + chunk_frames) * channels) {}

  bool is_outdated() const { return !watched_path.empty() && stamp_of(watched_path) != stamp; }

  void read_chunk() {
    std::size_t frames = 0;
    try {
      frames = reader.read(chunk);
    } catch (const std::runtime_error&) {
      if (!is_outdated()) throw;
    }
    if (is_outdated()) {
      abandoned = true;
      return;
    }
    ring.push(std::span(chunk).first(frames * channels));
    ended = frames < chunk_frames;
  }

  void read_on() {
    while (!ended && !abandoned) {
      if (ring.room() >= chunk.size()) {
        read_chunk();
      } else {
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
      }
    }
  }

  std::string watched_path;
  FileStamp stamp;
  ResampledReader reader;
  std::size_t channels;
  std::vector<float> chunk;
  Ring ring;
  Failure failure;
  std::atomic<bool> ended = false;
  std::atomic<bool> abandoned = false;
};

FileInput::FileInput(const std::string& path, double rate, double array_rate, bool is_watched)
    : shared_(std::make_shared<Shared>(path, rate, array_rate, is_watched)),
      format_(shared_->reader.format()) {
  // A quarter of the ring is filled first, so that playing does not start dry.
  while (!shared_->ended && !shared_->abandoned && 3 * shared_->ring.size() < shared_->ring.room())
    shared_->read_chunk();
  std::thread([shared = shared_] { shared->failure.guard([&] { shared->read_on(); }); }).detach();
}

FileInput::~FileInput() { shared_->abandoned = true; }

std::size_t FileInput::read(std::span<float> samples) {
  const bool ended = shared_->ended;
  const std::size_t count = shared_->ring.pop(samples);
  if (ended) return count / format_.channels;
  std::fill(samples.data() + count, samples.data() + samples.size(), 0.0F);
  late_frames_ += (samples.size() - count) / format_.channels;
  return samples.size() / format_.channels;
}

void FileInput::check() const { shared_->failure.rethrow(); }

std::string FileInput::warning() const {
  if (late_frames_ > 0) {
    return fmt::format("the input came too slowly, and {} frames of silence filled in",
                       late_frames_.load());
  }
  return shared_->ended ? shared_->reader.warning() : "";
}

}  // namespace earflow
