// Each section needs the output of the one above for the same frame, so the cascade is cut into as
// many runs as there are lanes. Every lane walks down its own run, one frame behind the lane above.
// The first and last steps of a block fill and empty that pipeline, and so it adds no delay.
#include <cmath>

#include "dsp/car.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/car_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

using Floats = Vector<float>;
constexpr std::size_t width = lanes<float>;

std::size_t car_lanes() { return width; }

/// One section of each lane, from the top of the runs down. Lanes that are not `active` stand
/// still.
template <bool AllActive>
HWY_INLINE Floats walk_down(float* rows, std::size_t depth, Floats x, hn::Mask<Tag<float>> active) {
  for (std::size_t k = depth; k-- > 0;) {
    float* row = rows + k * CarCascade::fields * width;
    const auto field = [&](std::size_t index) { return row + index * width; };
    const Floats w = load(field(CarCascade::w)), v = load(field(CarCascade::v));
    const Floats c = load(field(CarCascade::r_cos)), s = load(field(CarCascade::r_sin));
    const Floats new_v = hn::MulAdd(s, w, hn::Mul(c, v));
    const Floats new_w = hn::Add(hn::NegMulAdd(s, v, hn::Mul(c, w)), x);
    x = hn::MulAdd(load(field(CarCascade::g)), x, hn::Mul(load(field(CarCascade::g_h)), new_v));
    store(AllActive ? new_w : hn::IfThenElse(active, new_w, w), field(CarCascade::w));
    store(AllActive ? new_v : hn::IfThenElse(active, new_v, v), field(CarCascade::v));
    store(x, field(CarCascade::y));
  }
  return x;
}

#if HWY_TARGET != HWY_SCALAR
/// Stores each block of four lanes `stride` further on.
template <class D>
HWY_INLINE void scatter_blocks(D tag, hn::Vec<D> blocks, float* to, std::size_t stride) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    hn::StoreU(blocks, tag, to);
  } else {
    const hn::Half<D> half;
    scatter_blocks(half, hn::LowerHalf(half, blocks), to, stride);
    scatter_blocks(half, hn::UpperHalf(half, blocks), to + hn::MaxLanes(half) / 4 * stride, stride);
  }
}
#endif

/// Writes each lane's run, `stride` after that of the lane below, by transposing four by four.
HWY_INLINE void write_runs(const float* rows, std::size_t depth, float* to,
                           [[maybe_unused]] std::size_t stride) {
  const auto y = [&](std::size_t k) {
    return rows + (k * CarCascade::fields + CarCascade::y) * width;
  };
#if HWY_TARGET == HWY_SCALAR
  for (std::size_t k = 0; k < depth; ++k) to[k] = *y(k);
#else
  const Tag<float> tag;
  for (std::size_t next = 0; next < depth; next += 4) {
    const std::size_t k = std::min(next, depth - 4);
    const Floats a = load(y(k)), b = load(y(k + 1)), c = load(y(k + 2)), d = load(y(k + 3));
    const Floats ac_low = hn::InterleaveLower(tag, a, c), ac_high = hn::InterleaveUpper(tag, a, c);
    const Floats bd_low = hn::InterleaveLower(tag, b, d), bd_high = hn::InterleaveUpper(tag, b, d);
    scatter_blocks(tag, hn::InterleaveLower(tag, ac_low, bd_low), to + k, 4 * stride);
    scatter_blocks(tag, hn::InterleaveUpper(tag, ac_low, bd_low), to + k + stride, 4 * stride);
    scatter_blocks(tag, hn::InterleaveLower(tag, ac_high, bd_high), to + k + 2 * stride,
                   4 * stride);
    scatter_blocks(tag, hn::InterleaveUpper(tag, ac_high, bd_high), to + k + 3 * stride,
                   4 * stride);
  }
#endif
}

void run_car(CarCascade& car, std::span<const float> input, float* output) {
  const Tag<float> tag;
  const std::size_t count = car.count, depth = car.depth, frames = input.size();
  float* rows = car.rows.data();
  std::array<std::int32_t, width> above{};
  for (std::size_t lane = 0; lane + 1 < width; ++lane)
    above[lane] = static_cast<std::int32_t>(lane + 1);
  const auto lane_above = hn::SetTableIndices(tag, above.data());

  Floats leaving = splat(0.0F);
  for (std::size_t step = 0; step < frames + width - 1; ++step) {
    // Lane l is at frame step + l - (width - 1).
    const Floats entering =
        hn::IfThenElse(hn::FirstN(tag, width - 1), hn::TableLookupLanes(leaving, lane_above),
                       splat(step < frames ? input[step] : 0.0F));
    const std::size_t first = width - 1 - std::min(step, width - 1);
    const std::size_t end = std::min(width, frames + width - 1 - step);
    // The padding above the top section spills into frames that are yet to be written.
    if (first == 0 && step * count + width * depth <= frames * count) {
      leaving = walk_down<true>(rows, depth, entering, hn::FirstN(tag, width));
      write_runs(rows, depth, output + (step - (width - 1)) * count, count + depth);
      continue;
    }
    leaving = walk_down<false>(rows, depth, entering,
                               hn::AndNot(hn::FirstN(tag, first), hn::FirstN(tag, end)));
    write_runs(rows, depth, car.frame.data(), depth);
    for (std::size_t lane = first; lane < end && lane * depth < count; ++lane) {
      std::copy_n(&car.frame[lane * depth], std::min(depth, count - lane * depth),
                  output + (step + lane - (width - 1)) * count + lane * depth);
    }
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(car_lanes);
HWY_EXPORT(run_car);

CarCascade::CarCascade(std::span<const CarSection> sections) : count(sections.size()) {
  const std::size_t width = HWY_DYNAMIC_DISPATCH(car_lanes)();
  depth = std::max<std::size_t>((count + width - 1) / width, 4);
  rows.resize(depth * fields * width);
  frame.resize(depth * width);
  for (std::size_t i = 0; i < depth * width; ++i) {
    const auto set = [&](Field field, double value) {
      rows[(i % depth * fields + field) * width + i / depth] = static_cast<float>(value);
    };
    set(g, i < count ? sections[i].gain() : 1);  // The padding passes its input on.
    if (i >= count) continue;
    set(r_cos, sections[i].r * std::cos(sections[i].theta));
    set(r_sin, sections[i].r * std::sin(sections[i].theta));
    set(g_h, sections[i].gain() * std::sin(sections[i].theta));
  }
}

void CarCascade::run(std::span<const float> input, float* output) {
  HWY_DYNAMIC_DISPATCH(run_car)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
