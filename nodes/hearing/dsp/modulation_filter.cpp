#include "hearing/dsp/modulation_filter.hpp"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hearing/dsp/modulation_filter.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Some vectors of bands, with the states in registers. z <- p z + x is computed as
/// z += (p - 1) z + x, since a float holds the small p - 1 far more exactly than p.
template <class T, std::size_t Filters, std::size_t Vectors>
HWY_NOINLINE void filter_vectors(ModulationFilters& filters, std::array<Group, Vectors> groups,
                                 std::size_t bands, std::span<const float> input,
                                 ModulationFilters::Outputs outputs) {
  const bool keeps_phase = filters.keeps_phase;
  Vector<T> step_re[Filters], step_im[Filters], gain[Filters];
  each<Filters>([&](std::size_t f) EARFLOW_INLINE_LAMBDA {
    const std::complex<double> pole = filters.poles[f];
    step_re[f] = splat(static_cast<T>(pole.real() - 1));
    step_im[f] = splat(static_cast<T>(pole.imag()));
    gain[f] = splat(static_cast<T>(2 * (1 - std::sqrt(std::norm(pole)))));
  });

  // Recursion k is filter k % Filters on vector k / Filters.
  constexpr std::size_t recursions = Filters * Vectors;
  T* const states = std::get<Aligned<T>>(filters.state).data() + 2 * Filters * groups[0].slot;
  Vector<T> re[recursions], im[recursions];
  each<recursions>([&](std::size_t k) EARFLOW_INLINE_LAMBDA {
    re[k] = load(states + 2 * k * lanes<T>);
    im[k] = load(states + (2 * k + 1) * lanes<T>);
  });
  for (std::size_t row = 0; row < input.size(); row += bands) {
    Vector<T> x[Vectors];
    each<Vectors>([&](std::size_t v)
                      EARFLOW_INLINE_LAMBDA { x[v] = load_as<T>(&input[row + groups[v].band]); });
    each<recursions>([&](std::size_t k) EARFLOW_INLINE_LAMBDA {
      const std::size_t f = k % Filters, v = k / Filters;
      const Vector<T> change_re =
          hn::MulAdd(step_re[f], re[k], hn::NegMulAdd(step_im[f], im[k], x[v]));
      im[k] = hn::Add(im[k], hn::MulAdd(step_re[f], im[k], hn::Mul(step_im[f], re[k])));
      re[k] = hn::Add(re[k], change_re);
      const Vector<T> y =
          keeps_phase ? re[k] : hn::Sqrt(hn::MulAdd(re[k], re[k], hn::Mul(im[k], im[k])));
      store(hn::Mul(gain[f], y), outputs[f] + row + groups[v].band);
    });
  }
  each<recursions>([&](std::size_t k) EARFLOW_INLINE_LAMBDA {
    store(re[k], states + 2 * k * lanes<T>);
    store(im[k], states + (2 * k + 1) * lanes<T>);
  });
}

template <class T, std::size_t Filters = ModulationFilters::most>
HWY_INLINE void filter_bands(ModulationFilters& filters, std::span<const float> input,
                             const ModulationFilters::Outputs& outputs) {
  if constexpr (Filters > 1) {
    if (filters.poles.size() < Filters)
      return filter_bands<T, Filters - 1>(filters, input, outputs);
  }
  constexpr std::size_t together = Filters < ModulationFilters::most ? 2 : 1;
  with_whole_rows<T>(filters.bands, input, outputs,
                     [&](std::size_t bands, std::span<const float> from,
                         const ModulationFilters::Outputs& to) HWY_ATTR {
                       for_vectors_together<T, together>(bands, [&](auto groups) HWY_ATTR {
                         filter_vectors<T, Filters>(filters, groups, bands, from, to);
                       });
                     });
}

void run_modulation_filters(ModulationFilters& filters, std::span<const float> input,
                            const ModulationFilters::Outputs& outputs) {
  std::holds_alternative<Aligned<float>>(filters.state)
      ? filter_bands<float>(filters, input, outputs)
      : filter_bands<double>(filters, input, outputs);
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_modulation_filters);

constexpr double highest_with_phase_hz = 10;

std::vector<double> modulation_centres(double high_hz) {
  std::vector<double> centres;
  for (double hz = 5; hz <= high_hz;) {
    centres.push_back(hz);
    hz = hz < 10 ? 10 : hz * 5 / 3;
  }
  return centres;
}

ModulationFilters::ModulationFilters(std::span<const double> centres_hz, double rate,
                                     std::size_t band_count)
    : bands(band_count), keeps_phase(centres_hz[0] <= highest_with_phase_hz) {
  for (const double hz : centres_hz.first(std::min(most, centres_hz.size()))) {
    if (keeps_phase && hz > highest_with_phase_hz) break;
    poles.push_back(std::polar(std::exp(-std::numbers::pi * std::max(5.0, hz / 2) / rate),
                               2 * std::numbers::pi * hz / rate));
  }
  // A state stops moving once its change is lost in rounding. In float that leaves an error of up
  // to 6e-8 / |p - 1|, which must stay below -85 dB, as in the gammatone bank.
  if (6e-8 / std::abs(poles[0] - 1.0) > 5.6e-5) state.emplace<Aligned<double>>();
  std::visit([&](auto& values) { values.resize(2 * poles.size() * padded(bands)); }, state);
}

void ModulationFilters::run(std::span<const float> input, const Outputs& outputs) {
  HWY_DYNAMIC_DISPATCH(run_modulation_filters)(*this, input, outputs);
}

}  // namespace earflow::dsp
#endif
