#include "meters/dsp/filtered_energy.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "meters/dsp/filtered_energy.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// `frames` are interleaved.
void add_filtered_energy(FilteredEnergy& meter, std::span<const double> frames) {
  const hn::CappedTag<double, 2> pair;
  using Two = hn::Vec<decltype(pair)>;
  for (std::size_t first = 0; first < 2; first += hn::Lanes(pair)) {
    const std::array<Biquad, 3> sections = meter.sections;
    Two z1[3], z2[3];
    each<3>([&](std::size_t i) HWY_ATTR {
      z1[i] = hn::LoadU(pair, &meter.z1[i][first]);
      z2[i] = hn::LoadU(pair, &meter.z2[i][first]);
    });
    Two energy = hn::LoadU(pair, &meter.energies[first]);
    for (std::size_t row = first; row < frames.size(); row += 2) {
      Two x = hn::LoadU(pair, &frames[row]);
      each<3>([&](std::size_t k) HWY_ATTR {  // Transposed direct form II.
        const Biquad& s = sections[2 - k];
        const Two y = hn::MulAdd(hn::Set(pair, s.b0), x, z1[k]);
        z1[k] = hn::NegMulAdd(hn::Set(pair, s.a1), y, hn::MulAdd(hn::Set(pair, s.b1), x, z2[k]));
        z2[k] = hn::NegMulAdd(hn::Set(pair, s.a2), y, hn::Mul(hn::Set(pair, s.b2), x));
        x = y;
      });
      energy = hn::MulAdd(x, x, energy);
    }
    hn::StoreU(energy, pair, &meter.energies[first]);
    each<3>([&](std::size_t i) HWY_ATTR {
      hn::StoreU(z1[i], pair, &meter.z1[i][first]);
      hn::StoreU(z2[i], pair, &meter.z2[i][first]);
    });
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(add_filtered_energy);

void FilteredEnergy::add(std::span<const float> first, std::span<const float> second) {
  constexpr std::size_t tile_frames = 128;
  std::array<double, 2 * tile_frames> tile;
  for (std::size_t start = 0; start < first.size(); start += tile_frames) {
    const std::size_t frames = std::min(tile_frames, first.size() - start);
    for (std::size_t k = 0; k < frames; ++k) {
      tile[2 * k] = first[start + k];
      tile[2 * k + 1] = second[start + k];
    }
    HWY_DYNAMIC_DISPATCH(add_filtered_energy)(*this, std::span(tile).first(2 * frames));
  }
}

}  // namespace earflow::dsp
#endif
