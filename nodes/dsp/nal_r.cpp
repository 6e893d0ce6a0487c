#include "dsp/nal_r.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

namespace earflow::dsp {
namespace {

const Points corrections{{250, 500, 1000, 1500, 2000, 3000, 4000, 6000},
                         {-17, -8, 1, 1, -1, -2, -2, -2}};

template <class Scale>
double between(const std::vector<double>& xs, const std::vector<double>& ys, double x,
               Scale scale) {
  const auto above = static_cast<std::size_t>(std::ranges::upper_bound(xs, x) - xs.begin());
  if (above == 0) return ys.front();
  if (above == xs.size()) return ys.back();
  const double start = scale(xs[above - 1]);
  return std::lerp(ys[above - 1], ys[above], (scale(x) - start) / (scale(xs[above]) - start));
}

/// A profound loss at 2 kHz moves gain from the high frequencies to the low ones.
Points profound_corrections(double loss_at_2k) {
  const std::vector<double> losses{95, 100, 105, 110, 115, 120};
  const std::vector<std::vector<double>> by_frequency{{4, 6, 8, 11, 13, 15},
                                                      {3, 4, 5, 7, 8, 9},
                                                      {0, 0, 0, 0, 0, 0},
                                                      {-1, -2, -3, -3, -4, -5},
                                                      {-2, -3, -5, -6, -8, -9}};
  Points points{{250, 500, 1000, 1500, 2000}, {}};
  for (const std::vector<double>& column : by_frequency)
    points.values.push_back(
        loss_at_2k < losses[0] ? 0 : between(losses, column, loss_at_2k, std::identity()));
  return points;
}

}  // namespace

double Points::over_frequency(double at_hz) const {
  return between(hz, values, at_hz, std::identity());
}

double Points::over_log_frequency(double at_hz) const {
  return between(hz, values, at_hz, [](double x) { return std::log(x); });
}

std::vector<double> nal_frequencies(const std::vector<double>& measured_hz) {
  std::set<double> all(corrections.hz.begin(), corrections.hz.end());
  for (const double hz : measured_hz)
    all.insert(std::clamp(hz, corrections.hz.front(), corrections.hz.back()));
  return {all.begin(), all.end()};
}

Points nal_gains(NalRule rule, const Points& loss, const std::vector<double>& hz) {
  const auto loss_at = [&](double at_hz) { return loss.over_log_frequency(at_hz); };
  if (std::ranges::none_of(hz, [&](double at_hz) { return loss_at(at_hz) > 0; }))
    return {hz, std::vector<double>(hz.size())};
  const double speech_loss = loss_at(500) + loss_at(1000) + loss_at(2000);
  const double overall = speech_loss <= 180 ? 0.05 * speech_loss : 9 + 0.116 * (speech_loss - 180);
  const Points profound = profound_corrections(rule == NalRule::rp ? loss_at(2000) : 0);
  Points gains{hz, {}};
  for (const double at_hz : hz) {
    gains.values.push_back(std::max(0.0, overall + 0.31 * loss_at(at_hz) +
                                             corrections.over_frequency(at_hz) +
                                             profound.over_frequency(at_hz)));
  }
  return gains;
}

}  // namespace earflow::dsp
