#include "hearing/dsp/modulation_filter.hpp"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hearing/dsp/modulation_filter.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void run_modulation_filter(ModulationFilter& filter, std::span<const float> input, float* output) {
  const Vector<double> pole_re = splat(filter.pole.real());
  const Vector<double> pole_im = splat(filter.pole.imag());
  const Vector<double> gain = splat(2 * (1 - std::abs(filter.pole)));
  double* const real = filter.real.data();
  double* const imaginary = filter.imaginary.data();
  const bool keeps_phase = filter.keeps_phase;
  map_bands<double>(filter.bands, input, output, [&](Vector<double> x, Group group) HWY_ATTR {
    const Vector<double> old_re = load(real + group.slot);
    const Vector<double> old_im = load(imaginary + group.slot);
    const Vector<double> re =
        hn::MulAdd(pole_re, old_re, hn::NegMulAdd(pole_im, old_im, hn::Mul(gain, x)));
    const Vector<double> im = hn::MulAdd(pole_re, old_im, hn::Mul(pole_im, old_re));
    store(re, real + group.slot);
    store(im, imaginary + group.slot);
    return keeps_phase ? re : hn::Sqrt(hn::MulAdd(re, re, hn::Mul(im, im)));
  });
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_modulation_filter);

std::vector<double> modulation_centres(double high_hz) {
  std::vector<double> centres;
  for (double hz = 5; hz <= high_hz;) {
    centres.push_back(hz);
    hz = hz < 10 ? 10 : hz * 5 / 3;
  }
  return centres;
}

ModulationFilter::ModulationFilter(double centre_hz, double rate, std::size_t band_count)
    : bands(band_count),
      pole(std::polar(std::exp(-std::numbers::pi * std::max(5.0, centre_hz / 2) / rate),
                      2 * std::numbers::pi * centre_hz / rate)),
      keeps_phase(centre_hz <= 10),
      real(padded(bands)),
      imaginary(padded(bands)) {}

void ModulationFilter::run(std::span<const float> input, float* output) {
  HWY_DYNAMIC_DISPATCH(run_modulation_filter)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
