#include "filters/dsp/graphic_eq.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "dsp/minimum_phase.hpp"

namespace earflow::dsp {

double GraphicEq::db_at(double hz) const {
  if (points.empty()) return 0;
  const auto above = std::partition_point(points.begin(), points.end(),
                                          [&](const Point& point) { return point.hz <= hz; });
  if (above == points.begin()) return above->db;
  const Point& below = *(above - 1);
  if (above == points.end()) return below.db;
  // 0 Hz has no logarithm, so the line from there is straight over frequency itself.
  const double share =
      below.hz == 0 ? hz / above->hz : std::log(hz / below.hz) / std::log(above->hz / below.hz);
  return std::lerp(below.db, above->db, share);
}

std::size_t graphic_eq_taps(double rate) {
  return std::bit_ceil(static_cast<std::size_t>(std::clamp(rate / 3, 256.0, 262144.0)));
}

std::vector<double> design_graphic_eq(std::span<const GraphicEq* const> curves, double rate) {
  const std::size_t length = graphic_eq_taps(rate);
  const std::size_t size = 4 * length;  // So that the cepstrum does not alias.
  std::vector<double> log_magnitudes(size);
  for (std::size_t bin = 0; bin <= size / 2; ++bin) {
    const double hz = static_cast<double>(bin) * rate / static_cast<double>(size);
    double db = 0;
    for (const GraphicEq* curve : curves) db += curve->db_at(hz);
    log_magnitudes[bin] = log_magnitudes[(size - bin) % size] = db * std::numbers::ln10 / 20;
  }
  std::vector<double> taps = minimum_phase_of(log_magnitudes);
  taps.resize(length);
  // Its second half fades out, since a sudden end would put ripples on the curve.
  for (std::size_t k = length / 2; k < length; ++k) {
    taps[k] *= std::pow(
        std::sin(std::numbers::pi * static_cast<double>(k) / static_cast<double>(length)), 2);
  }
  return taps;
}

}  // namespace earflow::dsp
