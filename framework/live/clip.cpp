#include "live/clip.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "read/resampled_reader.hpp"

namespace earflow {

Clip::Clip(const std::string& path, double rate) {
  constexpr std::size_t most_bytes = std::size_t{1} << 30;
  constexpr std::size_t chunk_frames = 65536;
  ResampledReader reader(path, rate);
  format_ = reader.format();
  for (std::size_t got = chunk_frames; got == chunk_frames; frames_ += got) {
    if (samples_.size() * sizeof(float) > most_bytes) {
      throw std::runtime_error("decoded, the audio is over the limit of " + byte_size(most_bytes));
    }
    samples_.resize((frames_ + chunk_frames) * format_.channels);
    got = reader.read(std::span(samples_).subspan(frames_ * format_.channels));
  }
}

void Clip::seek(double seconds) {
  seek_to_ = static_cast<std::size_t>(
      std::clamp(seconds * format_.rate, 0.0, static_cast<double>(frames_)));
}

double Clip::position() const {
  const std::size_t wanted = seek_to_;
  return static_cast<double>(wanted != no_seek ? wanted : position_.load()) / format_.rate;
}

std::size_t Clip::read(std::span<float> samples) {
  if (!audible_ && !volume_.moving()) {
    if (const std::size_t wanted = seek_to_.exchange(no_seek); wanted != no_seek)
      position_ = wanted;
  }
  if (audible_ != (playing_ && seek_to_ == no_seek)) {
    audible_ = !audible_;
    volume_.move_to(audible_ ? 1 : 0, static_cast<std::uint32_t>(0.01 * format_.rate));
  }

  std::fill(samples.begin(), samples.end(), 0.0F);
  const std::size_t channels = format_.channels;
  std::size_t position = position_;
  for (std::size_t row = 0; row < samples.size() && (audible_ || volume_.moving());
       row += channels) {
    if (position == frames_) {
      position = 0;
      if (!loop_ || frames_ == 0) {
        playing_ = audible_ = false;
        volume_ = Ramp();
        break;
      }
    }
    const float volume = volume_.next();
    for (std::size_t c = 0; c < channels; ++c)
      samples[row + c] = volume * samples_[position * channels + c];
    ++position;
  }
  position_ = position;
  return samples.size() / format_.channels;
}

}  // namespace earflow
