#include "warp/dsp/arrival.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "base/fft.hpp"

namespace earflow::dsp {
namespace {

struct Match {
  double lag;
  double height;
};

/// The peak of the cross-correlation over the bins that the spectra have.
Match best_match(const Spectrum& late, const Spectrum& early, std::size_t size, double sign = 1) {
  Spectrum product(size);
  for (std::size_t bin = 0; bin < late.size(); ++bin) {
    product[bin] = (bin == 0 ? sign / 2 : sign) * late[bin] * std::conj(early[bin]);
  }
  const std::vector<double> r = inverse_fft(product);
  const auto top = static_cast<std::size_t>(std::max_element(r.begin(), r.end()) - r.begin());
  const double before = r[(top + size - 1) % size];
  const double after = r[(top + 1) % size];
  const double bend = 2 * r[top] - before - after;
  const double lag = static_cast<double>(top) + (bend > 0 ? (after - before) / (2 * bend) : 0);
  return {std::remainder(lag, static_cast<double>(size)), r[top]};
}

double energy(std::span<const Complex> bins) {
  double sum = 0;
  for (const Complex& bin : bins) sum += std::norm(bin);
  return sum;
}

std::size_t correlation_size(std::size_t frames, double rate) {
  return std::bit_ceil(std::max(4 * frames, static_cast<std::size_t>(rate / 10)));
}

}  // namespace

double arrivals_bytes(std::span<const std::vector<double>> responses, double rate) {
  // Up to two spectra for each response, and those of a transform with its tables.
  const std::size_t spectra = 2 * responses.size() + 4;
  return static_cast<double>(spectra * correlation_size(responses[0].size(), rate) *
                             sizeof(Complex));
}

Arrivals find_arrivals(std::span<const std::vector<double>> responses,
                       std::span<const WarpedFilter> filters, double rate) {
  const std::size_t size = correlation_size(responses[0].size(), rate);
  std::size_t bins =
      std::min(static_cast<std::size_t>(1500 / rate * static_cast<double>(size)), size / 2);
  std::vector<Spectrum> originals;
  for (const std::vector<double>& response : responses) {
    const std::span<const Complex> all = originals.emplace_back(fft(response, size));
    // A response with nothing down there, such as a tweeter's, is matched where it has something.
    if (energy(all.first(bins)) < 1e-5 * energy(all)) bins = size / 2;
  }

  std::vector<Spectrum> designs(filters.size());
  Arrivals upright{{}, false};
  Arrivals inverted{{}, true};
  double preference = 0;
  for (std::size_t i = 0; i < filters.size(); ++i) {
    originals[i].resize(bins);
    for (std::size_t bin = 0; bin < bins; ++bin) {
      designs[i].push_back(filters[i].response_at(2 * std::numbers::pi * static_cast<double>(bin) /
                                                  static_cast<double>(size)));
    }
    const Match same = best_match(originals[i], designs[i], size);
    const Match opposite = best_match(originals[i], designs[i], size, -1);
    upright.delays.push_back(same.lag);
    inverted.delays.push_back(opposite.lag);
    preference += same.height - opposite.height;
  }

  Arrivals result = preference >= 0 ? upright : inverted;
  if (filters.size() == 2) {
    const double missing = best_match(originals[1], originals[0], size).lag -
                           best_match(designs[1], designs[0], size).lag -
                           (result.delays[1] - result.delays[0]);
    result.delays[0] -= missing / 2;
    result.delays[1] += missing / 2;
  }
  return result;
}

FractionalDelay::FractionalDelay(double delay)
    : frames(static_cast<std::size_t>(std::lround(delay))) {
  if (std::abs(delay - static_cast<double>(frames)) < 0.02) return;
  // Thiran's all-pass is most exact for a delay of 0.5 to 1.5 frames, so it takes over one frame.
  if (frames > 0) --frames;
  const double rest = delay - static_cast<double>(frames);
  const double a = (1 - rest) / (1 + rest);
  all_pass = {a, 1, 0, a, 0};
}

}  // namespace earflow::dsp
