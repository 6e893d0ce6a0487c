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
    each<Order>([&](std::size_t s) EARFLOW_INLINE_LAMBDA {
      y_[s] = load(state_ + 2 * s * lanes<T>);
      v_[s] = load(state_ + (2 * s + 1) * lanes<T>);
    });
  }

  /// Feeds it `input(frame)`, and calls `take(stage, frame, y, v)` for each stage and frame.
  template <class Input, class Take>
  HWY_INLINE void run(std::size_t frames, Input input, Take take) {
    run_skewed<Order>(frames, [&](std::size_t stage, std::size_t frame)
                                  EARFLOW_INLINE_LAMBDA { advance(stage, frame, input, take); });
    save();
  }

  /// One step of that, on what the stage before has last given. See run_skewed.
  template <class Input, class Take>
  HWY_INLINE void advance(std::size_t s, std::size_t frame, const Input& input, const Take& take) {
    const Vector<T> x = s == 0 ? input(frame) : y_[s - 1];
    const Vector<T> fed_y = s == 0 ? hn::MulAdd(gain_y_, x, y_[s]) : hn::Add(x, y_[s]);
    const Vector<T> x_v = s == 0 ? hn::Mul(gain_v_, x) : v_[s - 1];
    const Vector<T> y = hn::Add(fed_y, v_[s]);
    v_[s] = hn::MulAdd(inertia_, v_[s], hn::NegMulAdd(stiffness_, y_[s], x_v));
    y_[s] = y;
    take(s, frame, y_[s], v_[s]);
  }

  /// Puts the state back for the next block.
  HWY_INLINE void save() const {
    each<Order>([&](std::size_t s) EARFLOW_INLINE_LAMBDA {
      store(y_[s], state_ + 2 * s * lanes<T>);
      store(v_[s], state_ + (2 * s + 1) * lanes<T>);
    });
  }

 private:
  Vector<T> inertia_, stiffness_, gain_y_, gain_v_;
  Vector<T> y_[Order], v_[Order];
  T* state_;
};

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
