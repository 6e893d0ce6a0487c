#include "car/dsp/car.hpp"

#include <algorithm>
#include <cmath>

namespace earflow::dsp {

double CarSection::gain() const {
  const double poles = 1 - 2 * r * std::cos(theta) + r * r;
  return poles / (poles + r * std::pow(std::sin(theta), 2));
}

std::complex<double> CarSection::response_at(double omega) const {
  const std::complex<double> q = std::polar(r, -omega);
  return gain() * (1.0 + std::pow(std::sin(theta), 2) * q / (1.0 + (q - 2 * std::cos(theta)) * q));
}

double highest_gain_db(std::span<const CarSection> sections) {
  double highest = 0;
  for (std::size_t at = 0; at < sections.size(); at += sections.size() / 64 + 1) {
    double db = 0;
    for (auto section = sections.rbegin(); section != sections.rend(); ++section) {
      db += 20 * std::log10(std::abs(section->response_at(sections[at].theta)));
      highest = std::max(highest, db);
    }
  }
  return highest;
}

std::uint64_t ring_frames(std::span<const CarSection> sections) {
  // Resonators in a row delay the peak, and spread it, by the root of their summed squared times.
  double squares = 0;
  for (const CarSection& section : sections) squares += std::pow(1 / (1 - section.r), 2);
  return static_cast<std::uint64_t>(std::ceil(std::log(1e6) * std::sqrt(squares)));
}

}  // namespace earflow::dsp
