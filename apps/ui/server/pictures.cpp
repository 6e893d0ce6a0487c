#include "server/pictures.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/spectrogram.hpp"
#include "base/formats.hpp"
#include "base/peak.hpp"
#include "base/text.hpp"
#include "figures/colour.hpp"
#include "figures/column_pool.hpp"
#include "server/json_body.hpp"

namespace earflow::app {
namespace {

std::vector<Rgb> heat_palette() {
  std::vector<Rgb> palette;
  for (int level = 0; level < 256; ++level) palette.push_back(heat_colour(level / 255.0));
  return palette;
}

void require_over_time(const Format& format) {
  if (format.is_summary()) throw UsageError("a summary has no picture");
}

bool is_sound(const Format& format) {
  return is_audio(format) && format.kind == SignalKind::amplitude && format.frequencies.empty();
}

/// Picks one channel out of a signal as it passes, and notes the peak of all in a view.
class Excerpt {
 public:
  Excerpt(const Format& format, std::uint64_t frames, const View& view)
      : first(frame_at(std::floor(view.from * format.rate), frames)),
        end(std::max(first, frame_at(std::ceil(view.to * format.rate), frames))),
        bands_(format.bands),
        width_(width_of(format)),
        offset_(view.channel * bands_) {
    if (view.channel >= format.channels)
      throw UsageError("the signal has only " + count_of(format.channels, "channel"));
  }

  /// The channel's values in these frames.
  std::span<const float> pick(std::span<const float> samples) {
    picked_.clear();
    for (std::size_t at = offset_; at < samples.size(); at += width_)
      picked_.insert(picked_.end(), &samples[at], &samples[at] + bands_);
    const std::uint64_t start = std::exchange(done_, done_ + samples.size() / width_);
    from_ = std::clamp(first, start, done_) - start;
    count_ = std::clamp(end, start, done_) - start - from_;
    if (bands_ == 1)
      peak = std::max(peak, earflow::peak(samples.subspan(from_ * width_, count_ * width_)));
    return picked_;
  }
  /// Those of them that are in the view.
  std::span<const float> in_view() const {
    return std::span(picked_).subspan(from_ * bands_, count_ * bands_);
  }
  bool is_past() const { return done_ >= end; }

  const std::uint64_t first;
  const std::uint64_t end;
  float peak = 0;  ///< Of a signal with one band.

 private:
  static std::uint64_t frame_at(double place, std::uint64_t frames) {
    return static_cast<std::uint64_t>(std::min(place, static_cast<double>(frames)));
  }

  std::size_t bands_;
  std::size_t width_;
  std::size_t offset_;
  std::vector<float> picked_;
  std::uint64_t done_ = 0;
  std::size_t from_ = 0;
  std::size_t count_ = 0;
};

Cochleagram spectra_of(Rendering& rendering, Excerpt& excerpt, Json& facts) {
  const double rate = rendering.format().rate;
  Spectrogram spectrogram({rate}, excerpt.first, excerpt.end);
  rendering.run_while([&](std::span<const float> samples) {
    spectrogram.add(excerpt.pick(samples));
    return !spectrogram.is_complete() || !excerpt.is_past();
  });
  const double seconds = static_cast<double>(excerpt.end - excerpt.first) / rate;
  Cochleagram picture{{rate, 1, Spectrogram::rows}, seconds, seconds / Spectrogram::columns};
  if (seconds > 0) picture.values = spectrogram.finish();
  for (std::size_t row = 0; row < Spectrogram::rows; ++row)
    picture.format.frequencies.push_back(spectrogram.centre_hz(row));
  facts.update({{"peak", excerpt.peak},
                {"window_seconds", static_cast<double>(spectrogram.window_frames()) / rate}});
  return picture;
}

Cochleagram columns_of(Rendering& rendering, Excerpt& excerpt, const std::string& colours) {
  constexpr std::size_t most_values = 1 << 20;
  constexpr std::size_t most_columns = 1000;
  Format format = rendering.format();
  format.channels = 1;
  const std::size_t columns = std::min(most_values / format.bands, most_columns);
  const std::uint64_t frames = excerpt.end - excerpt.first;
  Reservation memory(rendering.runner().plan().budget());
  memory.add(
      ColumnPool::bytes(format, static_cast<double>(std::min<std::uint64_t>(frames, columns))),
      "with the picture");
  ColumnPool pool(format, columns, frames);
  rendering.run_while([&](std::span<const float> samples) {
    excerpt.pick(samples);
    pool.add(excerpt.in_view());
    return !excerpt.is_past();
  });
  return pool.picture(colours);
}

}  // namespace

Reply picture_of(Rendering& rendering, const View& view) {
  const Format& format = rendering.format();
  require_over_time(format);
  Excerpt excerpt(format, rendering.frames(), view);
  const auto seconds = [&](std::uint64_t frames) {
    return static_cast<double>(frames) / format.rate;
  };
  Json facts{{"from", seconds(excerpt.first)},
             {"to", seconds(excerpt.end)},
             {"seconds", seconds(rendering.frames())},
             {"frame_seconds", seconds(1)}};
  const Cochleagram picture = is_sound(format) ? spectra_of(rendering, excerpt, facts)
                                               : columns_of(rendering, excerpt, view.colours);
  const auto [low, high] = picture.range();
  facts.update({{"rows", picture.format.bands},
                {"frequencies", picture.format.frequencies},
                {"column_seconds", picture.column_seconds},
                {"decibels", picture.in_decibels},
                {"unit", picture.unit()},
                {"band_labels", picture.format.band_labels},
                {"low", low},
                {"high", high},
                {"palette", heat_palette()}});
  return {json_text(facts, -1).append(reinterpret_cast<const char*>(picture.values.data()),
                                      picture.values.size() * sizeof(float)),
          "application/octet-stream"};
}

Reply spectrogram_of(Rendering& rendering) {
  constexpr double floor_db = -100;
  require_over_time(rendering.format());
  Spectrogram picture(rendering.format(), 0, rendering.frames());
  const float peak =
      rendering.run([&](std::span<const float> samples) { picture.add(samples); }).sinks[0].peak;
  std::string levels;
  for (const float db : picture.finish())
    levels += fmt::format("{:02x}", std::lround(255 * std::clamp(1 - db / floor_db, 0.0, 1.0)));
  return json_reply({{"seconds", static_cast<double>(rendering.frames()) / rendering.format().rate},
                     {"low_hz", picture.low_hz()},
                     {"high_hz", picture.high_hz()},
                     {"floor_db", floor_db},
                     {"peak", peak},
                     {"rows", Spectrogram::rows},
                     {"columns", Spectrogram::columns},
                     {"palette", heat_palette()},
                     {"levels", levels}});
}

}  // namespace earflow::app
