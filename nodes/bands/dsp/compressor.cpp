#include "bands/dsp/compressor.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bands/dsp/compressor.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"
#include "dsp/vector_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

constexpr auto db_per_doubling = static_cast<float>(20 * std::numbers::ln2 / std::numbers::ln10);

/// By how many dB each sample would have to be turned down.
void find_reductions(const Compressor& c, std::span<const float> input, float* wanted_db) {
  constexpr float quietest = 1e-6F;        // -120 dB
  constexpr float narrowest_knee = 1e-6F;  // The curve divides by it.
  const float *threshold = c.threshold_db.data(), *knees = c.knee_db.data(),
              *slope = c.slope.data();
  map_bands<float>(c.bands, input, wanted_db, [=](Vector<float> x, Group group) HWY_ATTR {
    const Vector<float> over = hn::MulSub(binary_log(hn::Max(hn::Abs(x), splat(quietest))),
                                          splat(db_per_doubling), load(threshold + group.band));
    // The curve is a parabola within the knee, and straight above it.
    const Vector<float> knee = hn::Max(load(knees + group.band), splat(narrowest_knee));
    const Vector<float> past_start = hn::Max(hn::MulAdd(knee, splat(0.5F), over), splat(0.0F));
    const Vector<float> in_knee = hn::Min(past_start, knee);
    return hn::Mul(load(slope + group.band),
                   hn::MulAdd(hn::Mul(in_knee, in_knee), hn::Div(splat(0.5F), knee),
                              hn::Sub(past_start, in_knee)));
  });
}

/// Smooths those, and leaves the factors in `c.gains`.
void find_gains(Compressor& c, std::span<const float> wanted_db) {
  const float *attack = c.attack.data(), *release = c.release.data(), *makeup = c.makeup_db.data();
  float *reductions = c.reduction_db.data(), *carries = c.carry.data();
  map_bands<float>(
      c.bands, wanted_db, c.gains.data(), [=](Vector<float> wanted, Group group) HWY_ATTR {
        Vector<float> reduction = load(reductions + group.slot), carry = load(carries + group.slot);
        const Vector<float> way = hn::Sub(wanted, reduction);
        const Vector<float> share = hn::IfThenElse(
            hn::Gt(way, splat(0.0F)), load(attack + group.band), load(release + group.band));
        add_with_carry(share, way, reduction, carry);
        store(reduction, reductions + group.slot);
        store(carry, carries + group.slot);
        return binary_exp(
            hn::Mul(hn::Sub(load(makeup + group.band), reduction), splat(1 / db_per_doubling)));
      });
}

/// In three passes, since the processor overlaps short chains of operations better than a long one.
void run_compressor(Compressor& c, std::span<const float> input, const float* key, float* output) {
  const float* gains = c.gains.data();
  while (!input.empty()) {
    const std::size_t count = std::min(input.size(), c.gains.size());
    find_reductions(c, {key, count}, output);
    find_gains(c, {output, count});
    for (std::size_t i = 0; i < count; ++i) output[i] = input[i] * gains[i];
    input = input.subspan(count);
    key += count;
    output += count;
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_compressor);

Compressor::Compressor(std::size_t band_count)
    : bands(band_count),
      threshold_db(bands),
      slope(bands),
      knee_db(bands),
      attack(bands),
      release(bands),
      makeup_db(bands),
      reduction_db(padded(bands)),
      carry(padded(bands)),
      gains(std::max<std::size_t>(cached_samples / bands, 1) * bands) {}

void Compressor::run(std::span<const float> input, const float* key, float* output) {
  const auto kernel = [&](std::span<const float> in, float* out) {
    HWY_DYNAMIC_DISPATCH(run_compressor)(*this, in, key + (out - output), out);
  };
  run_gliding(bands, input, output, kernel, threshold_db, slope, knee_db, attack, release,
              makeup_db);
}

}  // namespace earflow::dsp
#endif
