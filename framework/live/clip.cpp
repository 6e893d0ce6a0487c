#include "live/clip.hpp"

#include <algorithm>
#include <optional>

#include "read/rate_converter.hpp"
#include "system/pages.hpp"

namespace earflow {
namespace {

constexpr double clip_fade_seconds = 0.01;  // So that a start, a stop or a jump does not click.

}  // namespace

Clip::Clip(const DecodedAudio& audio, double rate, const SharedBudget& resident)
    : format_(at_rate(audio.format(), rate)), memory_(resident) {
  std::optional<DecodedAudio> converted;
  if (rate != audio.format().rate) {
    RateConverter converter(audio.format(), audio.reader(), rate);
    converted.emplace(format_, [&](std::span<float> room) { return converter.read(room); });
  }
  const DecodedAudio& played = converted ? *converted : audio;
  frames_ = played.frames();
  const std::size_t count = frames_ * format_.channels;
  if (count == 0) return;
  memory_.add(static_cast<double>(count * sizeof(float)), "with the audio that the device plays");
  samples_ = std::static_pointer_cast<const float>(
      map_file(played.file(), count * sizeof(float), resident != nullptr));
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
    volume_.move_to(audible_ ? 1 : 0, static_cast<std::uint32_t>(clip_fade_seconds * format_.rate));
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
      samples[row + c] = volume * samples_.get()[position * channels + c];
    ++position;
  }
  position_ = position;
  return samples.size() / format_.channels;
}

}  // namespace earflow
