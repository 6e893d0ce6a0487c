#include "dsp/band_filter.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/band_filter.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Transposed direct form II.
HWY_INLINE Vector<double> run_section(const Biquad& s, Vector<double> x, Vector<double>& z1,
                                      Vector<double>& z2) {
  const Vector<double> y = hn::MulAdd(splat(s.b0), x, z1);
  z1 = hn::NegMulAdd(splat(s.a1), y, hn::MulAdd(splat(s.b1), x, z2));
  z2 = hn::NegMulAdd(splat(s.a2), y, hn::Mul(splat(s.b2), x));
  return y;
}

/// With one section there is too little work in a frame to hide a state's way through memory.
template <std::size_t Count>
HWY_INLINE void run_in_registers(BandFilter& filter, std::array<Group, Count> groups,
                                 std::size_t bands, std::span<const float> input, float* output) {
  const Biquad section = filter.sections[0];
  Vector<double> z1[Count], z2[Count];
  each<Count>([&](std::size_t k) EARFLOW_INLINE_LAMBDA {
    z1[k] = load(&filter.state[2 * groups[k].slot]);
    z2[k] = load(&filter.state[2 * groups[k].slot + lanes<double>]);
  });
  for (std::size_t row = 0; row < input.size(); row += bands) {
    each<Count>([&](std::size_t k) EARFLOW_INLINE_LAMBDA {
      const std::size_t place = row + groups[k].band;
      store(run_section(section, load_as<double>(&input[place]), z1[k], z2[k]), output + place);
    });
  }
  each<Count>([&](std::size_t k) EARFLOW_INLINE_LAMBDA {
    store(z1[k], &filter.state[2 * groups[k].slot]);
    store(z2[k], &filter.state[2 * groups[k].slot + lanes<double>]);
  });
}

void run_one_section(BandFilter& filter, std::span<const float> input, float* output) {
  with_whole_rows<double>(
      filter.bands, input, std::array{output},
      [&](std::size_t bands, std::span<const float> from, std::array<float*, 1> to) HWY_ATTR {
        for_vectors_together<double, 4>(bands, [&](auto groups) HWY_ATTR {
          run_in_registers(filter, groups, bands, from, to[0]);
        });
      });
}

void run_band_filter(BandFilter& filter, std::span<const float> input, float* output) {
  const std::span<const Biquad> sections = filter.sections;
  if (sections.size() == 1) return run_one_section(filter, input, output);
  double* const states = filter.state.data();
  map_bands<double>(filter.bands, input, output, [=](Vector<double> x, Group group) HWY_ATTR {
    double* state = states + 2 * sections.size() * group.slot;
    for (const Biquad& section : sections) {
      Vector<double> z1 = load(state), z2 = load(state + lanes<double>);
      x = run_section(section, x, z1, z2);
      store(z1, state);
      store(z2, state + lanes<double>);
      state += 2 * lanes<double>;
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
