#include "gammatone/dsp/pole_cascades.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gammatone/dsp/pole_cascades.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"
#include "dsp/pole_cascade-inl.hpp"
#include "dsp/shuffles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Makes a vector for each frame, whose lane i is the input of `delays[i]` frames before.
template <class T>
HWY_NOINLINE void delay_lanes(std::span<const float> input, const std::size_t* delays, T* vectors) {
  std::array<const float*, lanes<T>> starts;
  for (std::size_t i = 0; i < lanes<T>; ++i) starts[i] = input.data() - delays[i];
#if HWY_TARGET != HWY_SCALAR
  if constexpr (std::is_same_v<T, float>) {
    for (std::size_t frame = 0; frame < input.size(); frame += 4)
      gather_four([&](std::size_t i) { return starts[i] + frame; }, vectors + frame * lanes<T>);
    return;
  }
#endif
  for (std::size_t frame = 0; frame < input.size(); frame += lanes<T>) {
    Vector<T> rows[lanes<T>];
    for (std::size_t i = 0; i < lanes<T>; ++i) rows[i] = load_as<T>(starts[i] + frame);
    transpose<T>(rows);
    for (std::size_t i = 0; i < lanes<T>; ++i) store(rows[i], vectors + (frame + i) * lanes<T>);
  }
}

/// Runs the vectors `groups[K]` side by side. Each flag is a bool or a constant.
template <class T, int Order, std::size_t... K>
HWY_NOINLINE void run_groups(PoleLanes<T>& bank, std::array<Group, sizeof...(K)> groups,
                             std::span<const float> input, Columns output, auto is_delayed,
                             auto is_magnitude, std::index_sequence<K...> /*places*/) {
  HWY_ALIGN T delayed[sizeof...(K)][InputHistory::most_frames * lanes<T>];
  if (is_delayed) (delay_lanes(input, &bank.delays[groups[K].band], delayed[K]), ...);
  const Vector<T> im_from_y[]{load(&bank.im_from_y[groups[K].band])...};
  const Vector<T> im_from_v[]{load(&bank.im_from_v[groups[K].band])...};

  Cascade<T, Order> cascades[]{{bank, groups[K]}...};
  const auto advance = [&](std::size_t k, std::size_t stage,
                           std::size_t frame) EARFLOW_INLINE_LAMBDA {
    const auto input_at = [&](std::size_t /*frame*/) EARFLOW_INLINE_LAMBDA {
      return is_delayed ? load(&delayed[k][frame * lanes<T>]) : splat(T{input[frame]});
    };
    const auto take = [&](std::size_t /*stage*/, std::size_t /*frame*/, Vector<T> y,
                          Vector<T> v) EARFLOW_INLINE_LAMBDA {
      if (stage + 1 < Order) return;
      if (is_magnitude) {
        const Vector<T> im = hn::MulAdd(im_from_y[k], y, hn::Mul(im_from_v[k], v));
        y = hn::Sqrt(hn::MulAdd(y, y, hn::Mul(im, im)));
      }
      store(y, output.from_frame(frame).data + groups[k].band);
    };
    cascades[k].advance(stage, frame, input_at, take);
  };
  run_skewed<Order>(input.size(), [&](std::size_t stage, std::size_t frame)
                                      EARFLOW_INLINE_LAMBDA { (advance(K, stage, frame), ...); });
  (cascades[K].save(), ...);
}

template <class T, int Order>
void run_vectors(PoleLanes<T>& bank, std::span<const float> input, Columns output) {
  // The usual bank gets loops without a branch. Two of its cascades take 24 registers, and so run
  // side by side on AVX-512, which has 32.
  constexpr bool is_usual = Order == 4 && std::is_same_v<T, float>;
  constexpr std::size_t together = is_usual && HWY_TARGET <= HWY_AVX3 ? 2 : 1;
  const auto has_delay = [&](Group group) {
    return !bank.delays.empty() &&
           std::any_of(&bank.delays[group.band], &bank.delays[group.band] + lanes<T>,
                       [](std::size_t delay) { return delay > 0; });
  };
  for_vectors_together<T, together>(
      bank.bands, [&]<std::size_t Count>(const std::array<Group, Count>& groups) HWY_ATTR {
        const auto run = [&](auto is_delayed, auto is_magnitude) HWY_ATTR {
          run_groups<T, Order>(bank, groups, input, output, is_delayed, is_magnitude,
                               std::make_index_sequence<Count>());
        };
        const bool is_delayed = std::any_of(groups.begin(), groups.end(), has_delay);
        if constexpr (is_usual) {
          if (bank.part == Part::real && is_delayed)
            return run(std::true_type(), std::false_type());
          if (bank.part == Part::real) return run(std::false_type(), std::false_type());
        }
        run(is_delayed, bank.part == Part::magnitude);
      });
}

template <class T, int Order = highest_order>
void run_bank(PoleLanes<T>& bank, std::span<const float> input, Columns output) {
  if constexpr (Order > 1) {
    if (bank.order < Order) return run_bank<T, Order - 1>(bank, input, output);
  }
  with_whole_vectors<T>(bank.bands, input, output, [&](std::span<const float> in, Columns out) {
    run_vectors<T, Order>(bank, in, out);
  });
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
  std::size_t longest_delay = 0;
  for (const PoleCascade& band : cascades)
    longest_delay = std::max(longest_delay, band.delay_frames);
  if (longest_delay > 0) history_.emplace(longest_delay);
}

void PoleCascades::run(std::span<const float> input, Columns output) {
  if (!history_) return run_each(input, output);
  for (std::size_t done = 0; done < input.size(); done += InputHistory::most_frames) {
    const std::size_t frames = std::min(InputHistory::most_frames, input.size() - done);
    run_each(history_->append(input.subspan(done, frames)), output.from_frame(done));
  }
}

void PoleCascades::run_each(std::span<const float> input, Columns output) {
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
