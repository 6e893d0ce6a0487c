// CARFAC's resonators. Included once for each instruction set.
//
// A frame has to pass through all sections in turn, and passing it from lane to lane is what costs.
// So the sections of a group are *dealt* out to its vectors: with six vectors, lane 0 has sections
// 0 to 5, lane 1 has 6 to 11, and so on. Each lane first combines its six into one, and a single
// scan across the lanes then serves them all.
//
// The states are not the W and V of docs/car.md, but u = h V and e = W - u / (1 + cos θ). A turn
// then takes fewer products: u <- r (u + h^2 e), and with that u, e <- x + r e - 2 u / (1 + cos θ).
#if defined(EARFLOW_DSP_RESONATORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_RESONATORS_INL
#undef EARFLOW_DSP_RESONATORS_INL
#else
#define EARFLOW_DSP_RESONATORS_INL
#endif

#include "car/dsp/carfac.hpp"
#include "car/dsp/ripple-inl.hpp"
#include "dsp/shuffles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Takes `signal` through `Count` vectors of sections from `first` up, and leaves their outputs in
/// `ear.y`. `since_update` is how many frames have passed since the gain control last acted.
template <std::size_t Count>
HWY_FLATTEN void run_resonators(const CarfacDesign& design, CarfacEar& ear, std::size_t first,
                                std::size_t since_update, std::span<float> signal) {
  const Ripple ripple;
  const std::size_t stride = whole_vectors<float>(design.count);
  const Floats offset = splat(design.velocity_offset), one = splat(1.0F);
  // A vector store may alias anything, so addresses are taken once.
  const float *h_squared = &design.h_squared[first], *stiffness = &design.stiffness[first];
  const float *r1 = &design.r1[first], *scale = &design.velocity_scale[first];
  const float *b = &ear.b[first], *b_change = &ear.b_change[first];
  const float *g = &ear.g[first], *g_change = &ear.g_change[first];
  float *es = &ear.e[first], *us = &ear.u[first], *velocities = &ear.velocity[first];
  float* y = &ear.y[first];

  // B and g reach their goals in the last frame before the next update.
  constexpr float frame_share = 1.0F / CarfacDesign::agc_frames;
  Floats to_go = splat(1 - frame_share * static_cast<float>(static_cast<int>(since_update + 1)));
  const auto glide = [&](const float* goal, const float* change, std::size_t k) HWY_ATTR {
    return hn::NegMulAdd(to_go, load(change + k * width), load(goal + k * width));
  };
  const auto radius = [&](Floats velocity, std::size_t k) HWY_ATTR {
    const Floats push = hn::MulAdd(velocity, load(scale + k * width), offset);
    return hn::Add(load(r1 + k * width),
                   hn::Div(glide(b, b_change, k), hn::MulAdd(push, push, one)));
  };

  Floats e[Count], u[Count], r[Count], velocity[Count];
  each<Count>([&](std::size_t k) HWY_ATTR {
    e[k] = load(es + k * width);
    u[k] = load(us + k * width);
    r[k] = radius(load(velocities + k * width), k);
  });
  for (float* sample = signal.data();; ++sample, y += stride) {
    // Rotate the state of all sections. Then combine the sections of each lane: from the x that
    // enters the lane, they give lane_gain x + gain[0] lane_sum.
    const Floats input = splat(*sample);
    Floats gain[Count], lane_gain = one;
    Floats lane_sum = hn::IfThenZeroElse(hn::FirstN(Tag<float>(), width - 1), input);
    each<Count>([&](std::size_t k) HWY_ATTR {
      const Floats before = u[k], damped = hn::Mul(r[k], e[k]);
      u[k] = hn::MulAdd(load(h_squared + k * width), damped, hn::Mul(r[k], before));
      e[k] = hn::NegMulAdd(load(stiffness + k * width), u[k], damped);
      velocity[k] = hn::Sub(u[k], before);
      gain[k] = glide(g, g_change, k);
      lane_sum = hn::MulAdd(k + 1 < Count ? gain[k + 1] : one, lane_sum, u[k]);
      lane_gain = hn::Mul(lane_gain, gain[k]);
    });
    const Floats leaving = ripple.outputs(lane_gain, hn::Mul(gain[0], lane_sum));
    Floats x = width == 1 ? input : slide<1 % width>(leaving, input);
    *sample = hn::GetLane(leaving);

    // Each step of the scan waits for the one before. The next frame's radii do not depend on it,
    // so the processor can compute them meanwhile.
    const bool is_last = sample == &signal.back();
    to_go = hn::Sub(to_go, splat(frame_share));
    if (!is_last) each<Count>([&](std::size_t k) HWY_ATTR { r[k] = radius(velocity[k], k); });

    each<Count>([&](std::size_t k) HWY_ATTR {
      e[k] = hn::Add(e[k], x);
      x = k == 0 ? leaving : hn::MulAdd(gain[k], x, hn::Mul(gain[k], u[k]));
      store(x, y + k * width);
    });
    if (is_last) break;
  }
  each<Count>([&](std::size_t k) HWY_ATTR {
    store(e[k], es + k * width);
    store(u[k], us + k * width);
    store(velocity[k], velocities + k * width);
  });
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
