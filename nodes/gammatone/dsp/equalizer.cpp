#include "gammatone/dsp/equalizer.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "dsp/minimum_phase.hpp"
#include "dsp/scales.hpp"
#include "gammatone/dsp/pchip.hpp"

namespace earflow::dsp {
namespace {

using std::numbers::pi;

constexpr double ridge = 1e-7;
constexpr double low_corner_width_hz = 10;

/// Even in Bark, but denser at the curve's two corners and sparser where it has long been level.
std::vector<std::size_t> fitted_bins(double top_slider_hz, double rate, std::size_t size) {
  const double level_from_hz = std::min(1.3 * top_slider_hz, rate / 2);
  std::vector<std::size_t> bins;
  for (const std::vector<double>& stretch :
       {spaced(Scale::bark, 0, level_from_hz, 330), spaced(Scale::log, level_from_hz, rate / 2, 30),
        spaced(Scale::linear, 110, 190, 28),
        spaced(Scale::linear, 0.94 * top_slider_hz, 1.06 * top_slider_hz, 28)}) {
    for (const double hz : stretch)
      bins.push_back(static_cast<std::size_t>(std::lround(hz / rate * static_cast<double>(size))));
  }
  std::sort(bins.begin(), bins.end());
  bins.erase(std::unique(bins.begin(), bins.end()), bins.end());
  return bins;
}

}  // namespace

EqualizerDesign::EqualizerDesign(double rate)
    : size_(std::bit_ceil(static_cast<std::size_t>(rate / 3))) {
  for (const double hz : equalizer_centres_hz) {
    if (hz < 0.46 * rate) slider_barks_.push_back(bark(hz));
  }
  place_poles(rate);
  const double top_hz = equalizer_centres_hz[sliders() - 1];
  for (std::size_t bin = 0; bin_barks_.empty() || bin_barks_.back() < slider_barks_.back(); ++bin) {
    bin_barks_.push_back(bark(static_cast<double>(bin) * rate / static_cast<double>(size_)));
  }

  // Each stage is scaled to a peak near 1, so that the ridge weighs all alike.
  fitted_ = fitted_bins(top_hz, rate, size_);
  basis_ = Matrix(2 * fitted_.size(), 1 + 2 * equalizer_stages * cascades_.size());
  for (std::size_t i = 0; i < fitted_.size(); ++i) {
    const Complex delay =
        std::polar(1.0, -2 * pi * static_cast<double>(fitted_[i]) / static_cast<double>(size_));
    std::size_t column = 0;
    const auto put = [&](Complex value) {
      basis_(2 * i, column) = value.real();
      basis_(2 * i + 1, column++) = value.imag();
    };
    put(1);
    for (const PoleCascade& band : cascades_) {
      const double peak = 1 - std::abs(band.pole);
      Complex own = 1;
      Complex image = 1;
      for (std::size_t stage = 0; stage < equalizer_stages; ++stage) {
        own *= peak / (1.0 - band.pole * delay);
        image *= peak / (1.0 - std::conj(band.pole) * delay);
        put((own + image) / 2.0);
        put((own - image) / Complex(0, 2));
      }
    }
  }
}

void EqualizerDesign::place_poles(double rate) {
  const auto add = [&](double hz, double width_hz) {
    cascades_.push_back({std::exp(2 * pi * Complex(-width_hz, hz) / rate), 1});
  };
  const auto& centres = equalizer_centres_hz;
  for (std::size_t i = 0; i < sliders(); ++i) {
    const std::size_t below = i > 0 ? i - 1 : 0;
    const std::size_t above = std::min(i + 1, centres.size() - 1);
    add(centres[i], 0.35 * (centres[above] - centres[below]) / static_cast<double>(above - below));
  }
  // The curve has a corner at each outer slider, which takes a narrow band, and a wide one carries
  // the level stretch beyond.
  const double top_hz = centres[sliders() - 1];
  add(centres[0], low_corner_width_hz);
  add(top_hz, top_hz / 60);
  add(40, 60);
  const double room_hz = std::min(rate / 2 - top_hz, 8000.0);
  add(top_hz + room_hz / 2, 0.375 * room_hz);
}

std::uint64_t EqualizerDesign::ring_frames() const {
  double radius = 0;
  for (const PoleCascade& band : cascades_) radius = std::max(radius, std::abs(band.pole));
  return static_cast<std::uint64_t>(20 / (1 - radius));
}

std::vector<Complex> EqualizerDesign::wanted_response(std::span<const double> sliders_db) const {
  const Pchip curve(slider_barks_, sliders_db.first(sliders()));
  constexpr double nepers = std::numbers::ln10 / 20;
  std::vector<double> levels(size_, sliders_db[sliders() - 1] * nepers);
  for (std::size_t bin = 0; bin < bin_barks_.size(); ++bin) {
    levels[bin] = levels[(size_ - bin) % size_] = curve(bin_barks_[bin]) * nepers;
  }
  const std::vector<Complex> logarithm = fft(folded_cepstrum(levels), size_);
  std::vector<Complex> response;
  for (const std::size_t bin : fitted_) response.push_back(std::exp(logarithm[bin]));
  return response;
}

EqualizerWeights EqualizerDesign::fit(std::span<const double> sliders_db) const {
  // A level curve is a plain gain. The fit would find that too, but not to the last bit.
  if (std::all_of(&sliders_db[0], &sliders_db[0] + sliders(),
                  [&](double db) { return db == sliders_db[0]; })) {
    std::vector<double> solution(basis_.columns);
    solution[0] = std::pow(10, sliders_db[0] / 20) - 1;
    return for_states(solution);
  }

  // Dividing by the wanted magnitude makes the error a relative one.
  const std::vector<Complex> wanted = wanted_response(sliders_db);
  std::vector<double> scales;
  std::vector<double> target;
  for (const Complex& value : wanted) {
    scales.insert(scales.end(), 2, 1 / std::abs(value));
    target.insert(target.end(), {(value.real() - 1) * scales.back(), value.imag() * scales.back()});
  }
  Matrix system = basis_;
  for (std::size_t column = 0; column < system.columns; ++column) {
    for (std::size_t row = 0; row < system.rows; ++row) system(row, column) *= scales[row];
  }
  const std::vector<double> solution = NormalEquations(system, target).solve(ridge);

  EqualizerWeights weights = for_states(solution);
  for (std::size_t row = 0; row < system.rows; row += 2) {
    Complex ratio = scales[row];
    for (std::size_t column = 0; column < system.columns; ++column) {
      ratio += solution[column] * Complex(system(row, column), system(row + 1, column));
    }
    weights.error_db = std::max(weights.error_db, std::abs(10 * std::log10(std::norm(ratio))));
  }
  return weights;
}

EqualizerWeights EqualizerDesign::for_states(std::span<const double> solution) const {
  const std::size_t stride = padded(cascades_.size());
  EqualizerWeights weights{solution[0], std::vector<double>(2 * equalizer_stages * stride)};
  const double* next = &solution[1];
  for (std::size_t band = 0; band < cascades_.size(); ++band) {
    const Complex pole = cascades_[band].pole;
    double scale = 1;
    for (std::size_t stage = 0; stage < equalizer_stages; ++stage, next += 2) {
      scale *= 1 - std::abs(pole);
      // The real part is y, and the imaginary part ((Re p - 1) y - v) / Im p.
      weights.of_states[2 * stage * stride + band] =
          scale * (next[0] + next[1] * (pole.real() - 1) / pole.imag());
      weights.of_states[(2 * stage + 1) * stride + band] = -scale * next[1] / pole.imag();
    }
  }
  return weights;
}

}  // namespace earflow::dsp
