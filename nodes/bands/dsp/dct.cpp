#include "bands/dsp/dct.hpp"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bands/dsp/dct.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// In double precision, since the higher coefficients are small differences of large levels.
void run_dct(const Dct& dct, std::span<const float> input, float* output) {
  // Several vectors of sums at once, so that none waits for its own last addition.
  constexpr std::size_t width = lanes<double>, vectors = most_lanes / width;
  const std::size_t stride = padded(dct.coefficients);
  for (std::size_t row = 0; row < input.size(); row += dct.bands, output += dct.coefficients) {
    for (std::size_t first = 0; first < dct.coefficients; first += most_lanes) {
      Vector<double> sums[vectors];
      each<vectors>([&](std::size_t k) HWY_ATTR { sums[k] = splat(0.0); });
      for (std::size_t band = 0; band < dct.bands; ++band) {
        const Vector<double> level = splat(double{input[row + band]});
        const double* basis = &dct.basis[band * stride + first];
        each<vectors>([&](std::size_t k) HWY_ATTR {
          sums[k] = hn::MulAdd(level, load(basis + k * width), sums[k]);
        });
      }
      std::array<float, most_lanes> part;
      each<vectors>([&](std::size_t k) HWY_ATTR { store(sums[k], &part[k * width]); });
      std::copy_n(part.data(), std::min(part.size(), dct.coefficients - first), output + first);
    }
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_dct);

Dct::Dct(std::size_t band_count, std::size_t coefficient_count)
    : bands(band_count), coefficients(coefficient_count), basis(bands * padded(coefficients)) {
  const auto count = static_cast<double>(bands);
  for (std::size_t band = 0; band < bands; ++band) {
    for (std::size_t k = 0; k < coefficients; ++k) {
      basis[band * padded(coefficients) + k] =
          std::sqrt((k == 0 ? 1 : 2) / count) *
          std::cos(std::numbers::pi * static_cast<double>(k * (2 * band + 1)) / (2 * count));
    }
  }
}

void Dct::run(std::span<const float> input, float* output) const {
  HWY_DYNAMIC_DISPATCH(run_dct)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
