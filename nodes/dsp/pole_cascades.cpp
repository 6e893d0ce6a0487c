#include "dsp/pole_cascades.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/pole_cascades.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// One vector of bands, held in registers for a block.
///
/// A stage is w <- x + p w. It is kept in other coordinates, the real part y and the step v that y
/// is about to take. That leaves two products in place of four, and a shorter recurrence:
///   v <- x_v + (2 Re p - 1) v - |1 - p|^2 y,    y <- x_y + y + v
template <class T, std::size_t Order, Part Wanted>
class Cascade {
 public:
  HWY_INLINE Cascade(PoleLanes<T>& bank, Group group)
      : inertia_(load(&bank.inertia[group.band])),
        stiffness_(load(&bank.stiffness[group.band])),
        gain_y_(load(&bank.gain_y[group.band])),
        gain_v_(load(&bank.gain_v[group.band])),
        im_from_y_(load(&bank.im_from_y[group.band])),
        im_from_v_(load(&bank.im_from_v[group.band])),
        state_(&bank.state[group.slot * 2 * Order]) {
    for (std::size_t s = 0; s < Order; ++s) {
      y_[s] = load(state_ + 2 * s * lanes<T>);
      v_[s] = load(state_ + (2 * s + 1) * lanes<T>);
    }
  }

  /// In step t, stage s works on frame t - s, so that no stage waits for another. The first and
  /// last steps of a block fill and empty that pipeline, and so it adds no delay.
  HWY_INLINE void run(std::span<const float> input, Columns output) {
    const std::size_t frames = input.size();
    for (std::size_t t = 0; t < frames + Order - 1; ++t) {
      if (t == Order - 1) {
        for (; t < frames; ++t) {
          step(input[t], 0, Order);
          store(result(), output.from_frame(t - (Order - 1)).data);
        }
        if (Order == 1) break;
      }
      step(t < frames ? input[t] : 0, t < frames ? 0 : t + 1 - frames, t + 1);
      if (t >= Order - 1) store(result(), output.from_frame(t - (Order - 1)).data);
    }
    for (std::size_t s = 0; s < Order; ++s) {
      store(y_[s], state_ + 2 * s * lanes<T>);
      store(v_[s], state_ + (2 * s + 1) * lanes<T>);
    }
  }

 private:
  /// Advances the stages from `first` up to `end`, each on the last output of the one before.
  HWY_INLINE void step(T x, std::size_t first, std::size_t end) {
#pragma GCC unroll 9
    for (std::size_t i = 1; i <= Order; ++i) {
      const std::size_t s = Order - i;
      if (s < first || s >= end) continue;
      const Vector<T> x_y = s == 0 ? hn::Mul(gain_y_, splat(x)) : y_[s - 1];
      const Vector<T> x_v = s == 0 ? hn::Mul(gain_v_, splat(x)) : v_[s - 1];
      const Vector<T> y = hn::Add(v_[s], hn::Add(y_[s], x_y));
      v_[s] = hn::MulAdd(inertia_, v_[s], hn::NegMulAdd(stiffness_, y_[s], x_v));
      y_[s] = y;
    }
  }

  HWY_INLINE Vector<T> result() const {
    const Vector<T> y = y_[Order - 1];
    if (Wanted == Part::real) return y;
    const Vector<T> im = hn::MulAdd(im_from_y_, y, hn::Mul(im_from_v_, v_[Order - 1]));
    return hn::Sqrt(hn::MulAdd(y, y, hn::Mul(im, im)));
  }

  Vector<T> inertia_, stiffness_, gain_y_, gain_v_, im_from_y_, im_from_v_;
  Vector<T> y_[Order], v_[Order];
  T* state_;
};

template <class T, int Order, Part Wanted>
void run_vectors(PoleLanes<T>& bank, std::span<const float> input, Columns output) {
  for (std::size_t slot = 0; slot < bank.bands; slot += lanes<T>) {
    const Group group = group_at<T>(slot, bank.bands);
    Cascade<T, Order, Wanted>(bank, group).run(input, output.from_band(group.band));
  }
}

template <class T, int Order = highest_order>
void run_bank(PoleLanes<T>& bank, std::span<const float> input, Columns output) {
  if constexpr (Order > 1) {
    if (bank.order < Order) return run_bank<T, Order - 1>(bank, input, output);
  }
  const auto run = bank.part == Part::real ? run_vectors<T, Order, Part::real>
                                           : run_vectors<T, Order, Part::magnitude>;
  with_whole_vectors<T>(bank.bands, input, output,
                        [&](std::span<const float> in, Columns out) { run(bank, in, out); });
}

void run_floats(PoleLanes<float>& bank, std::span<const float> input, Columns output) {
  run_bank(bank, input, output);
}

void run_doubles(PoleLanes<double>& bank, std::span<const float> input, Columns output) {
  run_bank(bank, input, output);
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {
namespace {

/// Whether rounding the two coefficients to float32 keeps the error below -85 dB.
bool float_will_do(std::complex<double> pole, int order) {
  const double step = std::abs(1.0 - pole);
  const double pole_error =
      3e-8 * step * (std::abs(2 * pole.real() - 1) + step) / (2 * pole.imag());
  return order * std::max(pole_error, 2e-8) < 5.6e-5 * (1 - std::abs(pole));
}

}  // namespace

HWY_EXPORT(run_floats);
HWY_EXPORT(run_doubles);

template <class T>
PoleLanes<T>::PoleLanes(std::span<const PoleCascade> cascades, int stages, Part wanted)
    : bands(cascades.size()),
      order(stages),
      part(wanted),
      state(padded(bands) * 2 * static_cast<std::size_t>(stages)) {
  for (const auto& [pole, gain] : cascades) {
    inertia.push_back(static_cast<T>(2 * pole.real() - 1));
    stiffness.push_back(static_cast<T>(std::norm(1.0 - pole)));
    gain_y.push_back(static_cast<T>(gain.real()));
    gain_v.push_back(static_cast<T>(((pole - 1.0) * gain).real()));
    im_from_y.push_back(static_cast<T>((pole.real() - 1) / pole.imag()));
    im_from_v.push_back(static_cast<T>(-1 / pole.imag()));
  }
  for (auto* list : {&inertia, &stiffness, &gain_y, &gain_v, &im_from_y, &im_from_v}) {
    list->resize(padded(bands));
  }
}

PoleCascades::PoleCascades(std::span<const PoleCascade> cascades, int order, Part part) {
  const auto in_float = [&](const PoleCascade& band) { return float_will_do(band.pole, order); };
  for (auto first = cascades.begin(); first != cascades.end();) {
    const bool floats = in_float(*first);
    const auto last = std::find_if(
        first, cascades.end(), [&](const PoleCascade& band) { return in_float(band) != floats; });
    if (floats) {
      runs_.emplace_back(PoleLanes<float>({first, last}, order, part));
    } else {
      runs_.emplace_back(PoleLanes<double>({first, last}, order, part));
    }
    first = last;
  }
}

void PoleCascades::run(std::span<const float> input, Columns output) {
  for (auto& bands : runs_) {
    if (auto* floats = std::get_if<PoleLanes<float>>(&bands)) {
      HWY_DYNAMIC_DISPATCH(run_floats)(*floats, input, output);
    } else {
      HWY_DYNAMIC_DISPATCH(run_doubles)(std::get<PoleLanes<double>>(bands), input, output);
    }
    output = output.from_band(std::visit([](const auto& lanes) { return lanes.bands; }, bands));
  }
}

}  // namespace earflow::dsp
#endif
