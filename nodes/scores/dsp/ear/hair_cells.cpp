#include "scores/dsp/ear/hair_cells.hpp"

#include <cmath>
#include <numbers>

#include "dsp/white_noise.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scores/dsp/ear/hair_cells.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/shuffles-inl.hpp"
#include "dsp/vector_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Kates's circuit for adaptation. The level drives a current through r1, r2 and r3 in a row, with
/// a capacitor to ground behind each of the first two, and that current is the output. It starts at
/// twice the level, and settles with time constants of 2 and 60 ms.
HWY_INLINE Vector<float> adapt(Vector<float> level, Vector<float>& rapid,
                               Vector<float>& short_term) {
  constexpr double r1 = 0.5, r2 = 0.25, r3 = 0.25;
  // A step of the backward Euler method is two linear equations in the capacitors' voltages.
  constexpr double held_1 = 0.002 * ear_rate * (r1 + r2);
  constexpr double held_2 = 0.060 * ear_rate * r2 / (r1 + r2);
  constexpr double a11 = r1 + r2 + held_1, a22 = r2 + r3 + held_2;
  const auto weight = [](double x)
                          HWY_ATTR { return all<Vector<float>>(x / (a11 * a22 - r1 * r3)); };
  const auto voltage = [&](double of_level, double of_rapid, double of_short_term) HWY_ATTR {
    return hn::MulAdd(weight(of_short_term), short_term,
                      hn::MulAdd(weight(of_rapid), rapid, hn::Mul(weight(of_level), level)));
  };
  const Vector<float> next = voltage(a22 * r2, a22 * held_1, r1 * held_2);
  short_term = voltage(r3 * r2, r3 * held_1, a11 * held_2);
  rapid = next;
  const Vector<float> drop = hn::Sub(level, rapid);
  return hn::Max(hn::Add(drop, drop), splat(0.0F));
}

/// Gives each row a lane, in a matrix of frames by bands.
HWY_NOINLINE void read_rows(const float* const* rows, std::size_t frames, float* matrix) {
  for (std::size_t first = 0; first < frames; first += lanes<float>) {
    Vector<float> block[lanes<float>];
    for (std::size_t i = 0; i < lanes<float>; ++i) block[i] = load(rows[i] + first);
    transpose<float>(block);
    for (std::size_t i = 0; i < lanes<float>; ++i)
      store(block[i], matrix + (first + i) * group_bands);
  }
}

void run_hair_cells(HairCells& cells, const HairCells::Rows& input, std::size_t frames,
                    float* envelope, float* vibration) {
  const hn::RebindToUnsigned<Tag<float>> bits;
  const hn::RebindToSigned<Tag<float>> whole;
  const Vector<float> zero = splat(0.0F);
  const Vector<float> db_per_doubling = splat(20 * std::log10(2.0F));
  const Vector<float> noise_step = splat(cells.noise_peak * 0x1p-31F);
  const bool with_vibration = input.vibration[0] != nullptr;

  for (std::size_t band = 0; band < group_bands; band += lanes<float>) {
    read_rows(&input.envelope[band], frames, envelope + band);
    if (with_vibration) read_rows(&input.vibration[band], frames, vibration + band);
    const Vector<float> offset_db = load(&cells.offset_db[band]);
    Vector<float> rapid = load(&cells.rapid[band]), short_term = load(&cells.short_term[band]);
    auto noise = hn::LoadU(bits, &cells.noise[band]);

    for (std::size_t i = band; i < frames * group_bands; i += group_bands) {
      const Vector<float> x = load(envelope + i);
      const Vector<float> level =
          hn::Max(hn::MulAdd(db_per_doubling, binary_log(x), offset_db), zero);
      const Vector<float> adapted = adapt(level, rapid, short_term);
      store(adapted, envelope + i);
      if (!with_vibration) continue;

      // At an end where the envelope's shift has left none, the vibration passes as it is.
      const Vector<float> gain = hn::IfThenElse(hn::Eq(x, zero), splat(1.0F), hn::Div(adapted, x));
      noise = hn::Xor(noise, hn::ShiftLeft<13>(noise));
      noise = hn::Xor(noise, hn::ShiftRight<17>(noise));
      noise = hn::Xor(noise, hn::ShiftLeft<5>(noise));
      const Vector<float> steps = hn::ConvertTo(Tag<float>(), hn::BitCast(whole, noise));
      store(hn::MulAdd(gain, load(vibration + i), hn::Mul(noise_step, steps)), vibration + i);
    }
    store(rapid, &cells.rapid[band]);
    store(short_term, &cells.short_term[band]);
    hn::StoreU(noise, bits, &cells.noise[band]);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_hair_cells);

HairCells::HairCells(BandGroup bands, double calibration_db, std::uint64_t seed) {
  // The noise matters only in a band that the listener cannot hear. There the clean signal
  // correlates with it by chance, by about 0.15. Without it, HASQI would be lower than published.
  constexpr double noise_db_spl = -10;
  noise_peak =
      static_cast<float>(std::numbers::sqrt3 * std::pow(10, (noise_db_spl - calibration_db) / 20));
  for (std::size_t i = 0; i < group_bands; ++i) {
    offset_db[i] = static_cast<float>(calibration_db - bands[i].inner_loss_db);
    noise[i] = static_cast<std::uint32_t>(scramble(seed + i)) | 1U;  // 0 would stay 0.
  }
}

void HairCells::run(const Rows& input, std::size_t frames, float* envelope, float* vibration) {
  HWY_DYNAMIC_DISPATCH(run_hair_cells)(*this, input, frames, envelope, vibration);
}

}  // namespace earflow::dsp
#endif
