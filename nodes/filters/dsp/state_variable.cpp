#include "filters/dsp/state_variable.hpp"

#include <array>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/dsp/state_variable.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void run_state_variable(StateVariableFilter::Coefficients c, double* state, std::size_t bands,
                        std::span<const float> input, float* output) {
  const double a1 = 1 / (1 + c.g * (c.g + c.k)), a2 = c.g * a1;
  map_bands<double>(bands, input, output, [=](Vector<double> x, Group group) HWY_ATTR {
    double* const first = state + 2 * group.slot;
    double* const second = first + lanes<double>;
    const Vector<double> s1 = load(first), s2 = load(second);
    const Vector<double> band = hn::MulAdd(splat(a2), hn::Sub(x, s2), hn::Mul(splat(a1), s1));
    const Vector<double> low = hn::MulAdd(splat(c.g), band, s2);
    store(hn::MulSub(splat(2.0), band, s1), first);
    store(hn::MulAdd(splat(2 * c.g), band, s2), second);
    return hn::MulAdd(splat(c.low), low,
                      hn::MulAdd(splat(c.band), band, hn::Mul(splat(c.input), x)));
  });
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_state_variable);

void StateVariableFilter::move_to(double hz, double q, double gain_db, std::uint32_t frames) {
  setting_.move_to(std::array{std::log(hz), std::log(q), gain_db}, frames);
}

StateVariableFilter::Coefficients StateVariableFilter::coefficients() const {
  using enum EqFilter::Type;
  const double g = std::tan(std::numbers::pi * std::exp(setting_.data()[0]) / rate_);
  const double k = std::exp(-setting_.data()[1]);
  const double a = std::pow(10, setting_.data()[2] / 40);
  switch (type_) {
    case low_shelf: return {g / std::sqrt(a), k, 1, k * (a - 1), a * a - 1};
    case high_shelf: return {g * std::sqrt(a), k, a * a, k * (1 - a) * a, 1 - a * a};
    case low_pass: return {g, k, 0, 0, 1};
    case high_pass: return {g, k, 1, -k, -1};
    case band_pass: return {g, k, 0, k, 0};
    case notch: return {g, k, 1, -k, 0};
    case all_pass: return {g, k, 1, -2 * k, 0};
    default: return {g, k / a, 1, k * (a - 1 / a), 0};
  }
}

void StateVariableFilter::run(std::span<const float> input, float* output) {
  const auto kernel = [this](std::span<const float> in, float* out) {
    HWY_DYNAMIC_DISPATCH(run_state_variable)(coefficients(), state_.data(), bands_, in, out);
  };
  run_gliding(bands_, input, output, kernel, setting_);
}

}  // namespace earflow::dsp
#endif
