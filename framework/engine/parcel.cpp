#include "engine/parcel.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/peak.hpp"
#include "base/rows.hpp"

namespace earflow {

Tray::Tray(Format format, std::size_t capacity)
    : format_(std::move(format)),
      stride_(Samples::whole_lines(capacity * format_.bands)),
      samples_(stride_ * format_.channels),
      levels_(format_.channels) {}

void Tray::cover(std::uint64_t first, std::uint64_t last) {
  first_ = first;
  last_ = last;
  std::fill(levels_.begin(), levels_.end(),
            Level{.peak = format_.decibels ? std::numeric_limits<float>::lowest() : 0});
}

void Tray::keep_only(std::uint64_t first, std::uint64_t last) {
  first_ = std::clamp(first, first_, last_);
  last_ = std::clamp(last, first_, last_);
}

void Tray::set_interleaved(std::span<const float> samples) const {
  const std::size_t bands = format_.bands;
  const std::size_t width = format_.channels * bands;
  const std::size_t rows = std::min(samples.size() / width, frames());
  for (std::uint32_t c = 0; c < format_.channels; ++c) {
    const std::span<float> to = channel(c);
    if (rows > 0) copy_rows(samples.data() + c * bands, width, to.data(), bands, rows, bands);
    std::fill(to.data() + rows * bands, to.data() + to.size(), format_.silence());
  }
}

void Tray::get_interleaved(std::span<float> samples) const {
  const std::size_t bands = format_.bands;
  for (std::uint32_t c = 0; c < format_.channels && frames() > 0; ++c) {
    copy_rows(channel(c).data(), bands, samples.data() + c * bands, format_.channels * bands,
              frames(), bands);
  }
}

std::size_t Tray::mute_not_finite() const {
  std::size_t count = 0;
  for (std::uint32_t c = 0; c < format_.channels && stride_ > 0; ++c)
    count += silence_not_finite(channel(c), format_.silence());
  return count;
}

void Tray::read(std::uint32_t index, std::uint64_t start, std::size_t frames,
                float* samples) const {
  std::copy_n(channel(index).data() + (start - first_) * format_.bands, frames * format_.bands,
              samples);
}

void Tray::write(std::uint32_t index, std::uint64_t start, std::size_t frames, BandRange range,
                 const float* samples) {
  const std::uint64_t from = std::max(start, first_);
  const std::uint64_t to = std::min(start + frames, last_);
  if (from >= to) return;
  const std::size_t bands = range.count;
  const std::span<const float> kept(samples + (from - start) * bands, (to - from) * bands);
  if (stride_ > 0) {
    copy_rows(kept.data(), bands, &channel(index)[(from - first_) * format_.bands + range.first],
              format_.bands, to - from, bands);
  }

  Level& level = levels_[index];
  float highest = peak(kept);
  if (format_.decibels && std::isfinite(highest))
    highest = *std::max_element(kept.begin(), kept.end());
  if (!std::isfinite(level.peak) || highest <= level.peak) return;
  level.peak = highest;
  if (std::isfinite(highest)) return;
  const std::size_t bad = first_not_finite(kept);
  level.bad_frame = from + bad / bands;
  level.bad_band = range.first + static_cast<std::uint32_t>(bad % bands);
}

void Tray::write_silence(std::uint32_t index, std::uint64_t start, std::size_t frames) {
  const std::uint64_t from = std::max(start, first_);
  const std::uint64_t to = std::min(start + frames, last_);
  if (from >= to || stride_ == 0) return;
  std::fill_n(&channel(index)[(from - first_) * format_.bands], (to - from) * format_.bands,
              format_.silence());
}

void Parcel::span(std::uint64_t length) {
  ticks = length;
  for (std::vector<Tray>* trays : {&sources, &sinks}) {
    for (Tray& tray : *trays) {
      const double rate = tray.format().rate;
      tray.cover(clock.frames_by(start, rate), clock.frames_by(start + ticks, rate));
    }
  }
}

}  // namespace earflow
