#include "bands/dsp/follower.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bands/dsp/follower.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void start_follower(Follower& follower, const float* frame) {
  for (std::size_t slot = 0; slot < follower.bands; slot += lanes<double>) {
    const Group group = group_at<double>(slot, follower.bands);
    std::copy_n(frame + group.band, std::min(follower.bands, lanes<double>), &follower.state[slot]);
  }
}

void run_follower(Follower& follower, std::span<const float> input, float* output) {
  const double* attack = follower.attack.data();
  const double* release = follower.release.data();
  double* state = follower.state.data();
  map_bands<double>(follower.bands, input, output, [=](Vector<double> x, Group group) HWY_ATTR {
    const Vector<double> y = load(state + group.slot);
    const Vector<double> share =
        hn::IfThenElse(hn::Gt(x, y), load(attack + group.band), load(release + group.band));
    const Vector<double> next = hn::MulAdd(share, x, hn::NegMulAdd(share, y, y));
    store(next, state + group.slot);
    return next;
  });
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(start_follower);
HWY_EXPORT(run_follower);

void Follower::start_at(const float* frame) { HWY_DYNAMIC_DISPATCH(start_follower)(*this, frame); }

void Follower::run(std::span<const float> input, float* output) {
  const auto kernel = [this](std::span<const float> in, float* out) {
    HWY_DYNAMIC_DISPATCH(run_follower)(*this, in, out);
  };
  run_gliding(bands, input, output, kernel, attack, release);
}

}  // namespace earflow::dsp
#endif
