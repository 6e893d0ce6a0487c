#include "scores/dsp/ear/alignment.hpp"

#include <algorithm>

#include "scores/dsp/products.hpp"

namespace earflow::dsp {
namespace {

/// A stretch of the clean signal stands at the end of its transform, behind so much silence.
constexpr std::size_t leading_silence = ShiftFinder::size - Stretch::length;
static_assert(leading_silence >= 2 * longest_shift && leading_silence < ShiftFinder::size / 2);

}  // namespace

void ShiftFinder::add(const Stretch& clean, const Stretch& processed) {
  if (!clean.is_wanted()) return;
  sums_.resize(group_bands * size);
  for (std::size_t band = 0; band < group_bands; ++band) {
    constexpr std::size_t in_first_half = size / 2 - leading_silence;
    std::copy_n(clean.row(band), in_first_half, &first_half_[leading_silence]);
    fft_.forward(first_half_.data(), clean.row(band) + in_first_half, spectra_.clean.data());
    // The processed one ends `longest_shift` after that stretch.
    const float* end = processed.row(band) + Stretch::length + longest_shift;
    fft_.forward(end - size, end - size / 2, spectra_.processed.data());
    add_cross_spectrum(spectra_.clean.data(), spectra_.processed.data(),
                       {&sums_[band * size], size});
  }
}

ByBand<std::ptrdiff_t> ShiftFinder::conclude() {
  ByBand<std::ptrdiff_t> shifts{};
  const std::span<float> negated = std::span(spectra_.clean).first(size / 2);
  for (std::size_t band = 0; band < sums_.size() / size; ++band) {
    // As `add` places the two signals, every shift within `longest_shift` is a negative lag of the
    // transform. Those stand at its end, negated, so the highest correlation is the least value.
    fft_.inverse(&sums_[band * size], negated.data());
    const auto lag_0 = negated.end() - longest_shift;
    shifts[band] = std::min_element(lag_0 - longest_shift, negated.end()) - lag_0;
  }
  sums_.clear();
  return shifts;
}

}  // namespace earflow::dsp
