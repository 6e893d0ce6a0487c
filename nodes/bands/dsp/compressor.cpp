#include "bands/dsp/compressor.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bands/dsp/compressor.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"
#include "dsp/vector_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void run_compressor(Compressor& c, std::span<const float> input, float* output) {
  constexpr auto db_per_neper = static_cast<float>(20 / std::numbers::ln10);
  constexpr float quietest = 1e-6F;        // -120 dB
  constexpr float narrowest_knee = 1e-6F;  // So that none need not be divided by.
  const Tag<float> tag;
  map_bands<float>(c.bands, input, output, [&](Vector<float> x, Group group) HWY_ATTR {
    const auto of = [&](const BandValues<float>& values)
                        HWY_ATTR { return load(values.data() + group.band); };
    const Vector<float> zero = splat(0.0F);
    const Vector<float> over = hn::MulSub(hn::Log(tag, hn::Max(hn::Abs(x), splat(quietest))),
                                          splat(db_per_neper), of(c.threshold_db));
    // The curve is a parabola within the knee, and straight above it.
    const Vector<float> knee = hn::Max(of(c.knee_db), splat(narrowest_knee));
    const Vector<float> past_start = hn::Max(hn::MulAdd(knee, splat(0.5F), over), zero);
    const Vector<float> in_knee = hn::Min(past_start, knee);
    const Vector<float> curve = hn::Add(hn::Div(hn::Mul(in_knee, in_knee), hn::Add(knee, knee)),
                                        hn::Sub(past_start, in_knee));

    const Vector<float> way = hn::MulSub(of(c.slope), curve, load(&c.reduction_db[group.slot]));
    const Vector<float> share = hn::IfThenElse(hn::Gt(way, zero), of(c.attack), of(c.release));
    const Vector<float> reduction =
        add_with_carry(hn::Mul(share, way), &c.reduction_db[group.slot], &c.carry[group.slot]);
    return hn::Mul(
        x, hn::Exp(tag, hn::Mul(hn::Sub(of(c.makeup_db), reduction), splat(1 / db_per_neper))));
  });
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
      carry(padded(bands)) {}

void Compressor::run(std::span<const float> input, float* output) {
  const auto kernel = [this](std::span<const float> in, float* out) {
    HWY_DYNAMIC_DISPATCH(run_compressor)(*this, in, out);
  };
  run_gliding(bands, input, output, kernel, threshold_db, slope, knee_db, attack, release,
              makeup_db);
}

}  // namespace earflow::dsp
#endif
