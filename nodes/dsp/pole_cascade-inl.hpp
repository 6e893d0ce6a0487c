// One vector of pole cascades. Included once for each instruction set.
#if defined(EARFLOW_DSP_POLE_CASCADE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_POLE_CASCADE_INL
#undef EARFLOW_DSP_POLE_CASCADE_INL
#else
#define EARFLOW_DSP_POLE_CASCADE_INL
#endif

#include "dsp/band_vectors-inl.hpp"
#include "dsp/pole_lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Holds its bands in registers for a block.
///
/// A stage is w <- x + p w. It is kept in other coordinates, the real part y and the step v that y
/// is about to take. That leaves two products in place of four, and a shorter recurrence:
///   v <- x_v + (2 Re p - 1) v - |1 - p|^2 y,    y <- x_y + y + v
template <class T, std::size_t Order>
class Cascade {
 public:
  HWY_INLINE Cascade(PoleLanes<T>& bank, Group group)
      : inertia_(load(&bank.inertia[group.band])),
        stiffness_(load(&bank.stiffness[group.band])),
        gain_y_(load(&bank.gain_y[group.band])),
        gain_v_(load(&bank.gain_v[group.band])),
        state_(&bank.state[group.slot * 2 * Order]) {
    for (std::size_t s = 0; s < Order; ++s) {
      y_[s] = load(state_ + 2 * s * lanes<T>);
      v_[s] = load(state_ + (2 * s + 1) * lanes<T>);
    }
  }

  /// Feeds it `input(frame)`, and calls `take(stage, frame, y, v)` for each stage and frame.
  ///
  /// In step t, stage s works on frame t - s, so that no stage waits for another. The first and
  /// last steps of a block fill and empty that pipeline, and so it adds no delay.
  template <class Input, class Take>
  HWY_INLINE void run(std::size_t frames, Input input, Take take) {
    const Vector<T> unused = splat(T{0});
    if (frames < Order) {  // The pipeline never gets full.
      for (std::size_t t = 0; t < frames + Order - 1; ++t)
        step(t < frames ? input(t) : unused, t, t < frames ? 0 : t + 1 - frames, t + 1, take);
    } else {
#pragma GCC unroll 9
      for (std::size_t t = 0; t + 1 < Order; ++t) step(input(t), t, 0, t + 1, take);
#pragma GCC unroll 2
      for (std::size_t t = Order - 1; t < frames; ++t) step(input(t), t, 0, Order, take);
#pragma GCC unroll 9
      for (std::size_t s = 1; s < Order; ++s) step(unused, frames - 1 + s, s, Order, take);
    }
    for (std::size_t s = 0; s < Order; ++s) {
      store(y_[s], state_ + 2 * s * lanes<T>);
      store(v_[s], state_ + (2 * s + 1) * lanes<T>);
    }
  }

 private:
  /// Advances the stages from `first` up to `end`, each on the last output of the one before.
  template <class Take>
  HWY_INLINE void step(Vector<T> x, std::size_t t, std::size_t first, std::size_t end, Take& take) {
#pragma GCC unroll 9
    for (std::size_t i = 1; i <= Order; ++i) {
      const std::size_t s = Order - i;
      if (s < first || s >= end) continue;
      const Vector<T> fed_y = s == 0 ? hn::MulAdd(gain_y_, x, y_[s]) : hn::Add(y_[s - 1], y_[s]);
      const Vector<T> x_v = s == 0 ? hn::Mul(gain_v_, x) : v_[s - 1];
      const Vector<T> y = hn::Add(fed_y, v_[s]);
      v_[s] = hn::MulAdd(inertia_, v_[s], hn::NegMulAdd(stiffness_, y_[s], x_v));
      y_[s] = y;
      take(s, t - s, y_[s], v_[s]);
    }
  }

  Vector<T> inertia_, stiffness_, gain_y_, gain_v_;
  Vector<T> y_[Order], v_[Order];
  T* state_;
};

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
