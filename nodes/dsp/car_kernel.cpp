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
  const Ripple ripple;
  const std::size_t end = (car.count + lanes<float> - 1) / lanes<float> * lanes<float>;
  for (const float x : input) {
    Vector<float> entering = splat(x);
    for (std::size_t i = 0; i < end; i += lanes<float>) {
      const Vector<float> w = hn::Add(load(&car.w[i]), load(&car.y[i + 1]));
      const Vector<float> v = load(&car.v[i]);
      const Vector<float> r_cos = load(&car.r_cos[i]);
      const Vector<float> r_sin = load(&car.r_sin[i]);
      store(hn::NegMulAdd(r_sin, v, hn::Mul(r_cos, w)), &car.w[i]);
      store(hn::MulAdd(r_sin, w, hn::Mul(r_cos, v)), &car.v[i]);
    }
    for (std::size_t i = end; i > 0;) {
      i -= lanes<float>;
      const Vector<float> own = hn::Mul(load(&car.g_h[i]), load(&car.v[i]));
      store(ripple.pass(ripple.gains(load(&car.g[i])), own, entering), &car.y[i]);
    }
    car.y[end] = x;
    output = std::copy_n(car.y.data(), car.count, output);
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
