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

/// Some vectors of bands side by side, with their states in registers.
template <std::size_t Count>
HWY_INLINE void filter_vectors(ModulationFilter& filter, std::array<Group, Count> groups,
                               std::size_t bands, std::span<const float> input, float* output) {
  const Vector<double> pole_re = splat(filter.pole.real());
  const Vector<double> pole_im = splat(filter.pole.imag());
  const hn::Rebind<float, Tag<double>> floats;
  const auto gain = hn::Set(floats, filter.gain);
  const bool keeps_phase = filter.keeps_phase;
  Vector<double> re[Count], im[Count];
  each<Count>([&](std::size_t k) HWY_ATTR {
    re[k] = load(&filter.real[groups[k].slot]);
    im[k] = load(&filter.imaginary[groups[k].slot]);
  });
  for (std::size_t row = 0; row < input.size(); row += bands) {
    each<Count>([&](std::size_t k) EARFLOW_INLINE_LAMBDA {
      const Vector<double> x = load_as<double>(&input[row + groups[k].band]);
      const Vector<double> turned = hn::Mul(pole_im, re[k]);
      re[k] = hn::MulAdd(pole_re, re[k], hn::NegMulAdd(pole_im, im[k], x));
      im[k] = hn::MulAdd(pole_re, im[k], turned);
      // Only the recursion needs double precision, and a float's root takes half the time.
      const auto y =
          keeps_phase
              ? hn::DemoteTo(floats, re[k])
              : hn::Sqrt(hn::DemoteTo(floats, hn::MulAdd(re[k], re[k], hn::Mul(im[k], im[k]))));
      hn::StoreU(hn::Mul(gain, y), floats, output + row + groups[k].band);
    });
  }
  each<Count>([&](std::size_t k) HWY_ATTR {
    store(re[k], &filter.real[groups[k].slot]);
    store(im[k], &filter.imaginary[groups[k].slot]);
  });
}

void run_modulation_filter(ModulationFilter& filter, std::span<const float> input, float* output) {
  with_whole_rows<double>(filter.bands, input, output,
                          [&](std::size_t bands, std::span<const float> from, float* to) HWY_ATTR {
                            for_vectors_together<double, 2>(bands, [&](auto groups) HWY_ATTR {
                              filter_vectors(filter, groups, bands, from, to);
                            });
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
      gain(static_cast<float>(2 * (1 - std::abs(pole)))),
      keeps_phase(centre_hz <= 10),
      real(padded(bands)),
      imaginary(padded(bands)) {}

void ModulationFilter::run(std::span<const float> input, float* output) {
  HWY_DYNAMIC_DISPATCH(run_modulation_filter)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
