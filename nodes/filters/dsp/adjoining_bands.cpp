#include "filters/dsp/adjoining_bands.hpp"

#include <array>
#include <cmath>

#include "dsp/butterworth.hpp"

namespace earflow::dsp {
namespace {

/// An octave of IEC 61260-1 is this many decades.
constexpr double octave_decades = 0.3;

void append(Cascade& cascade, const Cascade& more) {
  cascade.insert(cascade.end(), more.begin(), more.end());
}

/// The all-pass that has the same poles.
Cascade all_pass(Cascade cascade) {
  for (Biquad& s : cascade) {
    const bool is_first_order = s.b2 == 0;
    s = is_first_order ? Biquad{s.a1, 1, 0, s.a1, 0} : Biquad{s.a2, s.a1, 1, s.a1, s.a2};
  }
  return cascade;
}

}  // namespace

std::vector<Cascade> butterworth_bands(std::span<const double> edges, int order, double rate) {
  std::vector<Cascade> bands;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    const bool has_low = edges[i] > 0;
    const bool has_high = edges[i + 1] < rate / 2;
    bands.push_back(has_low && has_high
                        ? butterworth(Pass::bandpass, order, edges.subspan(i, 2), rate)
                    : has_low  ? butterworth(Pass::highpass, order, edges.subspan(i, 1), rate)
                    : has_high ? butterworth(Pass::lowpass, order, edges.subspan(i + 1, 1), rate)
                               : Cascade(1));
  }
  return bands;
}

std::vector<Cascade> linkwitz_riley_bands(std::span<const double> crossovers, int order,
                                          double rate) {
  std::vector<Cascade> bands(1, Cascade(crossovers.empty() ? 1 : 0));
  for (const double& hz : crossovers) {
    const Cascade low = butterworth(Pass::lowpass, order / 2, {&hz, 1}, rate);
    const Cascade high = butterworth(Pass::highpass, order / 2, {&hz, 1}, rate);
    Cascade above = bands.back();
    for (Cascade& band : std::span(bands).first(bands.size() - 1)) append(band, all_pass(low));
    for (int twice = 0; twice < 2; ++twice) {
      append(bands.back(), low);
      append(above, high);
    }
    if (order % 4 != 0) above.back().scale(-1);  // The two would otherwise cancel at the crossover.
    bands.push_back(std::move(above));
  }
  return bands;
}

/// 1 kHz is a centre for an odd count of bands to the octave, and an edge for an even one.
std::vector<double> fractional_octave_edges(int per_octave, double low, double high) {
  constexpr double rounding = 1e-9;
  const double step = octave_decades / per_octave;
  const double shift = per_octave % 2 == 0 ? 0 : 0.5;
  const auto place = [&](double hz) { return std::log10(hz / 1000) / step + shift; };
  const auto first = static_cast<int>(std::floor(place(low) + rounding));
  const int last = std::max(static_cast<int>(std::ceil(place(high) - rounding)), first + 1);
  std::vector<double> edges;
  for (int edge = first; edge <= last; ++edge)
    edges.push_back(1000 * std::pow(10, (edge - shift) * step));
  return edges;
}

double nominal_frequency(int per_octave, double centre) {
  constexpr std::array<double, 11> preferred{100, 125, 160, 200, 250, 315,
                                             400, 500, 630, 800, 1000};
  const double unit = std::pow(10, std::floor(std::log10(centre)) - 2);
  if (per_octave != 1 && per_octave != 3) return unit * std::round(centre / unit);
  return unit *
         preferred[static_cast<std::size_t>(std::lround(10 * std::log10(centre / unit / 100)))];
}

}  // namespace earflow::dsp
