#include "filters/dsp/cascade_bank.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/dsp/cascade_bank.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Filters a tile, which has one vector of bands for each frame, in place. Several sections run in
/// one loop, so that the processor can overlap their recursions.
template <std::size_t Count>
HWY_INLINE void run_sections(CascadeBank::Section* first, Group group, std::span<double> tile) {
  Vector<double> b0[Count], b1[Count], b2[Count], a1[Count], a2[Count], z1[Count], z2[Count];
  each<Count>([&](std::size_t i) HWY_ATTR {
    const CascadeBank::Section& s = first[Count - 1 - i];
    b0[i] = load(&s.b0[group.band]);
    b1[i] = load(&s.b1[group.band]);
    b2[i] = load(&s.b2[group.band]);
    a1[i] = load(&s.a1[group.band]);
    a2[i] = load(&s.a2[group.band]);
    z1[i] = load(&s.z1[group.slot]);
    z2[i] = load(&s.z2[group.slot]);
  });
  for (std::size_t row = 0; row < tile.size(); row += lanes<double>) {
    Vector<double> x = load(&tile[row]);
    each<Count>([&](std::size_t i) HWY_ATTR {  // Transposed direct form II.
      const Vector<double> y = hn::MulAdd(b0[i], x, z1[i]);
      z1[i] = hn::NegMulAdd(a1[i], y, hn::MulAdd(b1[i], x, z2[i]));
      z2[i] = hn::NegMulAdd(a2[i], y, hn::Mul(b2[i], x));
      x = y;
    });
    store(x, &tile[row]);
  }
  each<Count>([&](std::size_t i) HWY_ATTR {
    store(z1[i], &first[Count - 1 - i].z1[group.slot]);
    store(z2[i], &first[Count - 1 - i].z2[group.slot]);
  });
}

void run_cascade_group(CascadeBank& bank, Group group, std::span<double> tile) {
  CascadeBank::Section* next = bank.sections.data();
  std::size_t left = bank.sections.size();
  for (; left >= 4; left -= 4, next += 4) run_sections<4>(next, group, tile);
  if (left == 3) run_sections<3>(next, group, tile);
  if (left == 2) run_sections<2>(next, group, tile);
  if (left == 1) run_sections<1>(next, group, tile);
}

void run_cascades(CascadeBank& bank, std::span<const float> input, std::span<float> output) {
  constexpr std::size_t tile_frames = 128;
  constexpr std::size_t width = lanes<double>;
  const std::size_t bands = bank.bands;
  const bool is_shared = input.size() < output.size();
  alignas(64) std::array<double, tile_frames * width> tile;
  for (std::size_t start = 0; start < output.size() / bands; start += tile_frames) {
    const std::size_t frames = std::min(tile_frames, output.size() / bands - start);
    for (std::size_t slot = 0; slot < bands; slot += width) {
      const Group group = group_at<double>(slot, bands);
      const auto place = [&](std::size_t frame) { return (start + frame) * bands + group.band; };
      for (std::size_t k = 0; k < frames; ++k) {
        if (is_shared || bands >= width) {
          store(is_shared ? splat(double{input[start + k]}) : load_as<double>(&input[place(k)]),
                &tile[k * width]);
        } else {
          std::fill_n(std::copy_n(&input[place(k)], bands, &tile[k * width]), width - bands, 0.0);
        }
      }
      run_cascade_group(bank, group, std::span(tile).first(frames * width));
      for (std::size_t k = 0; k < frames; ++k) {
        if (bands >= width) {
          store(load(&tile[k * width]), &output[place(k)]);
        } else {
          for (std::size_t band = 0; band < bands; ++band)
            output[place(k) + band] = static_cast<float>(tile[k * width + band]);
        }
      }
    }
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_cascades);

CascadeBank::CascadeBank(std::span<const Cascade> cascades)
    : bands(cascades.size()), sections(std::ranges::max(cascades, {}, &Cascade::size).size()) {
  for (std::size_t i = 0; i < sections.size(); ++i) {
    Section& s = sections[i];
    for (auto* row : {&s.b0, &s.b1, &s.b2, &s.a1, &s.a2, &s.z1, &s.z2}) row->resize(padded(bands));
    for (std::size_t band = 0; band < bands; ++band) {
      const Biquad own = i < cascades[band].size() ? cascades[band][i] : Biquad{};
      s.b0[band] = own.b0;
      s.b1[band] = own.b1;
      s.b2[band] = own.b2;
      s.a1[band] = own.a1;
      s.a2[band] = own.a2;
    }
  }
}

double CascadeBank::bytes(std::size_t bands, std::size_t sections) {
  return static_cast<double>(7 * sections * padded(bands) * sizeof(double));
}

void CascadeBank::run(std::span<const float> input, std::span<float> output) {
  HWY_DYNAMIC_DISPATCH(run_cascades)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
