#include "scores/dsp/ear/membrane.hpp"

#include <algorithm>

namespace earflow::dsp {

ByBand<float*> Stretch::rows(std::size_t offset) {
  ByBand<float*> all{};
  for (std::size_t band = 0; band < group_bands && is_wanted(); ++band)
    all[band] = &values_[band * stride_ + before_ + offset];
  return all;
}

void Stretch::slide() {
  for (std::size_t first = 0; first < values_.size(); first += stride_)
    std::copy_n(&values_[first + length], stride_ - length, &values_[first]);
}

void Stretch::silence(std::ptrdiff_t first, std::ptrdiff_t end) {
  for (std::size_t band = 0; band < group_bands; ++band) silence(band, first, end);
}

void Stretch::silence(std::size_t band, std::ptrdiff_t first, std::ptrdiff_t end) {
  if (!is_wanted()) return;
  float* const start = &values_[band * stride_ + before_];
  std::fill(start + first, start + std::max(first, end), 0.0F);
}

void Membrane::move_to(std::size_t start, Cochlea& cochlea, std::span<const float> sound) {
  const std::size_t end = Stretch::length + margin;
  const std::size_t kept = start == 0 ? 0 : margin;
  sound = sound.subspan(std::min(start + kept, sound.size()));
  sound = sound.first(std::min(end - kept, sound.size()));
  for (Stretch* stretch : {&envelope, &vibration})
    start == 0 ? stretch->silence_past() : stretch->slide();
  cochlea.run(sound, envelope.rows(kept), vibration.rows(kept));
  for (Stretch* stretch : {&envelope, &vibration})
    stretch->silence(static_cast<std::ptrdiff_t>(kept + sound.size()),
                     static_cast<std::ptrdiff_t>(end));
}

}  // namespace earflow::dsp
