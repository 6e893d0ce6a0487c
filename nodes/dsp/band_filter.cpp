#include "dsp/band_filter.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/band_filter.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void run_band_filter(BandFilter& filter, std::span<const float> input, float* output) {
  const std::span<const Biquad> sections = filter.sections;
  double* const state = filter.state.data();
  map_bands<double>(filter.bands, input, output, [=](Vector<double> x, Group group) HWY_ATTR {
    double* z1 = state + 2 * sections.size() * group.slot;
    for (const Biquad& s : sections) {  // Transposed direct form II.
      double* z2 = z1 + lanes<double>;
      const Vector<double> y = hn::MulAdd(splat(s.b0), x, load(z1));
      store(hn::NegMulAdd(splat(s.a1), y, hn::MulAdd(splat(s.b1), x, load(z2))), z1);
      store(hn::NegMulAdd(splat(s.a2), y, hn::Mul(splat(s.b2), x)), z2);
      x = y;
      z1 = z2 + lanes<double>;
    }
    return x;
  });
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_band_filter);

BandFilter::BandFilter(std::vector<Biquad> biquads, std::size_t band_count)
    : sections(std::move(biquads)), bands(band_count), state(2 * sections.size() * padded(bands)) {}

void BandFilter::run(std::span<const float> input, float* output) {
  HWY_DYNAMIC_DISPATCH(run_band_filter)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
