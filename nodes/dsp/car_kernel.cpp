#include "dsp/car.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/car_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/ripple-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// The new V does not depend on this frame's input, so all sections rotate at once, and only the
/// ripple through their outputs is left to do in order.
void run_car(CarCascade& car, std::span<const float> input, float* output) {
  constexpr std::size_t width = lanes<float>;
  constexpr std::size_t tables = Ripple::rounds + 1;
  const Ripple ripple;
  const std::size_t count = car.count;
  const std::size_t end = whole_vectors<float>(count);
  // Vector stores may alias anything, so the arrays' addresses are taken once.
  const float *r_cos = car.r_cos.data(), *r_sin = car.r_sin.data(), *g_h = car.g_h.data();
  float *ws = car.w.data(), *vs = car.v.data(), *scan_gains = car.scan_gains.data();
  for (std::size_t i = 0; i < end; i += width) {
    const Ripple::Gains gains = ripple.gains(load(&car.g[i]));
    for (std::size_t t = 0; t < tables; ++t)
      store(gains.of_round[t], scan_gains + i * tables + t * width);
  }

  const float* output_end = output + input.size() * count;
  for (float entering : input) {
    for (std::size_t i = end; i > 0;) {
      i -= width;
      const Vector<float> w = load(ws + i), v = load(vs + i), c = load(r_cos + i),
                          s = load(r_sin + i);
      const Vector<float> new_v = hn::MulAdd(s, w, hn::Mul(c, v));
      Ripple::Gains gains;
      for (std::size_t t = 0; t < tables; ++t)
        gains.of_round[t] = load(scan_gains + i * tables + t * width);
      const Ripple::Sections sections = ripple.pass(gains, hn::Mul(load(g_h + i), new_v), entering);
      store(hn::Add(hn::NegMulAdd(s, v, hn::Mul(c, w)), sections.inputs), ws + i);
      store(new_v, vs + i);
      store_spilling(sections.outputs, output + i, output_end);
    }
    output += count;
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_car);

void CarCascade::run(std::span<const float> input, float* output) {
  HWY_DYNAMIC_DISPATCH(run_car)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
