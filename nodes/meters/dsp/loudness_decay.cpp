#include "meters/dsp/loudness_decay.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "meters/dsp/loudness_decay.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void run_nonlinear_decay(NonlinearDecay& decay, const Cores& next) {
  constexpr std::size_t vectors = whole_vectors<double>(critical_bands) / lanes<double>;
  const Vector<double> output_keeps = splat(decay.output_keeps),
                       output_gets = splat(decay.output_gets),
                       store_keeps = splat(decay.store_keeps), store_gets = splat(decay.store_gets),
                       both_keep = splat(decay.both_keep), uncharged = splat(decay.uncharged);
  Vector<double> rises[vectors], outputs[vectors], stores[vectors];
  each<vectors>([&](std::size_t v) HWY_ATTR {
    rises[v] = hn::Sub(load(&next[v * lanes<double>]), load(&decay.last_input[v * lanes<double>]));
    outputs[v] = load(&decay.output[v * lanes<double>]);
    stores[v] = load(&decay.store[v * lanes<double>]);
  });
  for (std::size_t step = 1; step <= steps_between_values; ++step) {
    const Vector<double> share = splat(static_cast<double>(step) * (1.0 / steps_between_values));
    each<vectors>([&](std::size_t v) HWY_ATTR {
      const Vector<double> input =
          hn::MulAdd(share, rises[v], load(&decay.last_input[v * lanes<double>]));
      const Vector<double> output = outputs[v], stored = stores[v];
      const auto are_apart = hn::Gt(output, stored);
      outputs[v] = hn::Max(
          input,
          hn::IfThenElse(are_apart, hn::MulAdd(output_keeps, output, hn::Mul(output_gets, stored)),
                         hn::Mul(both_keep, output)));
      const Vector<double> drawn = hn::MulAdd(store_gets, output, hn::Mul(store_keeps, stored));
      stores[v] = hn::IfThenElse(hn::Lt(input, output),
                                 hn::IfThenElse(are_apart, hn::Min(drawn, outputs[v]), outputs[v]),
                                 hn::MulAdd(hn::Sub(stored, input), uncharged, input));
    });
  }
  each<vectors>([&](std::size_t v) HWY_ATTR {
    store(outputs[v], &decay.output[v * lanes<double>]);
    store(stores[v], &decay.store[v * lanes<double>]);
  });
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {
namespace {

double kept_in_a_step(double seconds) { return std::exp(-1 / (ThirdOctaveMeter::rate * seconds)); }

}  // namespace

HWY_EXPORT(run_nonlinear_decay);

/// The exact solution of the circuit's two equations, over one step.
NonlinearDecay::NonlinearDecay() {
  constexpr double after_a_click = 0.005, after_a_long_sound = 0.015, charging = 0.075;
  const double middle = -(charging + after_a_long_sound) / (2 * charging * after_a_click);
  const double spread = std::sqrt(middle * middle - 1 / (after_a_click * charging));
  const double slow = kept_in_a_step(-1 / (middle + spread)),
               fast = kept_in_a_step(-1 / (middle - spread));
  // The output over the store, in each of the two modes.
  const double slow_ratio = 1 + charging * (middle + spread),
               fast_ratio = 1 + charging * (middle - spread);
  const double apart = slow_ratio - fast_ratio;
  output_keeps = (slow_ratio * slow - fast_ratio * fast) / apart;
  store_keeps = (slow_ratio * fast - fast_ratio * slow) / apart;
  store_gets = (slow - fast) / apart;
  output_gets = -slow_ratio * fast_ratio * store_gets;
  both_keep = kept_in_a_step(after_a_long_sound);
  uncharged = kept_in_a_step(charging);
}

const Cores& NonlinearDecay::run(const Cores& input) {
  HWY_DYNAMIC_DISPATCH(run_nonlinear_decay)(*this, input);
  last_input = input;
  return output;
}

/// The filters are linear, so their 24 steps are taken as one.
TemporalWeighting::TemporalWeighting() {
  constexpr std::array<double, 2> seconds{0.0035, 0.070}, shares{0.47, 0.53};
  for (std::size_t i = 0; i < filters_.size(); ++i) {
    LowPass& filter = filters_[i];
    const double kept = kept_in_a_step(seconds[i]);
    for (std::size_t step = 1; step <= steps_between_values; ++step) {
      const double along = static_cast<double>(step) / steps_between_values;
      filter = {kept * filter.keeps, std::lerp(shares[i] * (1 - along), filter.of_last, kept),
                std::lerp(shares[i] * along, filter.of_next, kept)};
    }
  }
}

double TemporalWeighting::run(double input) {
  for (LowPass& filter : filters_)
    filter.value =
        filter.keeps * filter.value + filter.of_last * last_input_ + filter.of_next * input;
  last_input_ = input;
  return filters_[0].value + filters_[1].value;
}

}  // namespace earflow::dsp
#endif
