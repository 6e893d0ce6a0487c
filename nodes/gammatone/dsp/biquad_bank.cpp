#include "gammatone/dsp/biquad_bank.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gammatone/dsp/biquad_bank.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void run_biquad_group(BiquadBank& bank, Group group, std::span<const float> input, Columns output) {
  struct Section {
    Vector<double> b0, b1, a1, a2, z1, z2;
  };
  const auto section = [&](std::size_t i) HWY_ATTR {
    const BiquadBank::Section& s = bank.sections[i];
    return Section{load(&s.b0[group.band]), load(&s.b1[group.band]), load(&s.a1[group.band]),
                   load(&s.a2[group.band]), load(&s.z1[group.slot]), load(&s.z2[group.slot])};
  };
  std::array sections{section(0), section(1), section(2), section(3)};
  for (std::size_t frame = 0; frame < input.size(); ++frame) {
    Vector<double> x = splat(double{input[frame]});
    for (Section& s : sections) {  // Transposed direct form II, with z2 negated.
      const Vector<double> y = hn::MulAdd(s.b0, x, s.z1);
      s.z1 = hn::NegMulAdd(s.a1, y, hn::MulSub(s.b1, x, s.z2));
      s.z2 = hn::Mul(s.a2, y);
      x = y;
    }
    store(x, output.from_frame(frame).data + group.band);
  }
  for (std::size_t i = 0; i < sections.size(); ++i) {
    store(sections[i].z1, &bank.sections[i].z1[group.slot]);
    store(sections[i].z2, &bank.sections[i].z2[group.slot]);
  }
}

void run_biquads(BiquadBank& bank, std::span<const float> input, Columns output) {
  with_whole_vectors<double>(
      bank.bands, input, output, [&](std::span<const float> in, Columns out) {
        for (std::size_t slot = 0; slot < bank.bands; slot += lanes<double>)
          run_biquad_group(bank, group_at<double>(slot, bank.bands), in, out);
      });
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_biquads);

BiquadBank::BiquadBank(std::span<const FourBiquads> cascades) : bands(cascades.size()) {
  for (std::size_t i = 0; i < sections.size(); ++i) {
    Section& s = sections[i];
    for (const FourBiquads& cascade : cascades) {
      s.b0.push_back(cascade[i].b0);
      s.b1.push_back(cascade[i].b1);
      s.a1.push_back(cascade[i].a1);
      s.a2.push_back(cascade[i].a2);
    }
    for (auto* list : {&s.b0, &s.b1, &s.a1, &s.a2, &s.z1, &s.z2}) list->resize(padded(bands));
  }
}

void BiquadBank::run(std::span<const float> input, Columns output) {
  HWY_DYNAMIC_DISPATCH(run_biquads)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
