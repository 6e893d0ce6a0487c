// The new V needs nothing of this frame's input, so all sections rotate at once. What remains is
// y = g (x + h V) from each section to the next. Within a vector, every signal is kept divided by
// the gains g above it, which leaves a plain running sum of h V across the lanes.
#include <cmath>

#include "car/dsp/car.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "car/dsp/car_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "car/dsp/ripple-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

std::size_t car_lanes() { return width; }

/// Takes `signal` through `Count` vectors of sections from `first` up, and leaves what comes out.
template <std::size_t Count>
HWY_FLATTEN void run_sections(CarCascade& car, std::size_t first, std::span<float> signal,
                              float* output, const float* end) {
  const Ripple ripple;
  const std::size_t count = car.count;
  float* rows = &car.rows[first * CarCascade::fields];
  const auto field = [&](std::size_t k, CarCascade::Field index) {
    return rows + (k * CarCascade::fields + index) * width;
  };
  Floats w[Count], hv[Count];
  each<Count>([&](std::size_t k) HWY_ATTR {
    w[k] = load(field(k, CarCascade::w));
    hv[k] = load(field(k, CarCascade::hv));
  });
  for (float& sample : signal) {
    Floats sums[Count];
    each<Count>([&](std::size_t k) HWY_ATTR {
      const Floats c = load(field(k, CarCascade::r_cos));
      sums[k] = hn::MulAdd(load(field(k, CarCascade::h_r_sin)), w[k], hn::Mul(c, hv[k]));
      // A section's input is the running sum without its own part.
      w[k] = hn::NegMulAdd(load(field(k, CarCascade::r)), hv[k], hn::MulSub(c, w[k], sums[k]));
      hv[k] = sums[k];
    });
    ripple.add_up(sums);
    Floats entering = splat(sample);
    each<Count>([&](std::size_t k) HWY_ATTR {
      const Floats passed = hn::Add(sums[k], entering);
      const Floats y = hn::Mul(load(field(k, CarCascade::gain)), passed);
      w[k] = hn::Add(w[k], passed);
      store_spilling(y, output + first + k * width, end);
      entering = splat(hn::GetLane(y));
    });
    sample = hn::GetLane(entering);
    output += count;
  }
  each<Count>([&](std::size_t k) HWY_ATTR {
    store(w[k], field(k, CarCascade::w));
    store(hv[k], field(k, CarCascade::hv));
  });
}

void run_car(CarCascade& car, std::span<const float> input, float* output) {
  const float* end = output + input.size() * car.count;
  std::array<float, 64> tile;
  for (; !input.empty(); output += tile.size() * car.count) {
    const std::span<float> signal(tile.data(), std::min(tile.size(), input.size()));
    std::copy_n(input.begin(), signal.size(), signal.begin());
    input = input.subspan(signal.size());
    in_groups(car.count, [&](auto vectors, std::size_t first) {
      run_sections<vectors>(car, first, signal, output, end);
    });
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(car_lanes);
HWY_EXPORT(run_car);

CarCascade::CarCascade(std::span<const CarSection> sections)
    : count(sections.size()), rows(padded(count) * fields) {
  const std::size_t width = HWY_DYNAMIC_DISPATCH(car_lanes)();
  double product = 1;
  for (std::size_t i = count; i-- > 0;) {
    const auto set = [&](Field field, double value) {
      rows[(i / width * fields + field) * width + i % width] = static_cast<float>(value);
    };
    const CarSection& section = sections[i];
    product = section.gain() * (i % width == width - 1 ? 1 : product);
    set(gain, product);
    set(r, section.r);
    set(r_cos, section.r * std::cos(section.theta));
    set(h_r_sin, section.r * std::pow(std::sin(section.theta), 2));
  }
}

void CarCascade::run(std::span<const float> input, float* output) {
  HWY_DYNAMIC_DISPATCH(run_car)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
