#include "plain_nodes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "measure.hpp"

namespace earflow::bench::plain {
namespace {

template <class T>
using Row = std::array<T, bands>;

template <class T>
Row<T> row_of(T value) {
  Row<T> values;
  values.fill(value);
  return values;
}

float share_in(double seconds) { return static_cast<float>(-std::expm1(-1 / (seconds * rate))); }

std::vector<float> hann(std::size_t length) {
  std::vector<float> window;
  for (std::size_t i = 0; i < length; ++i)
    window.push_back(static_cast<float>(std::pow(
        std::sin(std::numbers::pi * static_cast<double>(i) / static_cast<double>(length - 1)), 2)));
  return window;
}

/// Makes a Loop of `step(sample, band)`.
template <class Step>
Loop each_sample(Step step) {
  return [step](std::span<const float> input, float* __restrict output) mutable {
    for (std::size_t row = 0; row < input.size(); row += bands) {
      for (std::size_t b = 0; b < bands; ++b)
        output[row + b] = static_cast<float>(step(input[row + b], b));
    }
  };
}

}  // namespace

Loop power() {
  return each_sample([](float x, std::size_t) { return std::pow(std::abs(x), 0.6F); });
}

Loop gains() {
  return each_sample([gain = row_of(2.0F)](float x, std::size_t b) { return gain[b] * x; });
}

Loop biquads(std::size_t sections) {
  struct Section {
    double b0 = 0.0039, b1 = 0.0078, b2 = 0.0039, a1 = -1.8153, a2 = 0.831;
    Row<double> z1{}, z2{};
  };
  return
      [all = std::vector<Section>(sections)](std::span<const float> input, float* output) mutable {
        for (std::size_t row = 0; row < input.size(); row += bands) {
          Row<double> x;
          std::copy_n(&input[row], bands, x.begin());
          for (Section& s : all) {
            for (std::size_t b = 0; b < bands; ++b) {
              const double y = s.b0 * x[b] + s.z1[b];
              s.z1[b] = s.b1 * x[b] - s.a1 * y + s.z2[b];
              s.z2[b] = s.b2 * x[b] - s.a2 * y;
              x[b] = y;
            }
          }
          for (const double y : x) *output++ = static_cast<float>(y);
        }
      };
}

Loop follower() {
  return each_sample([y = Row<double>{}, attack = double{share_in(0.005)},
                      release = double{share_in(0.05)}](float x, std::size_t b) mutable {
    return y[b] += (x > y[b] ? attack : release) * (x - y[b]);
  });
}

Loop compressor() {
  return each_sample([cut = Row<float>{}, attack = share_in(0.005), release = share_in(0.05)](
                         float x, std::size_t b) mutable {
    const float over = 20 * std::log10(std::max(std::abs(x), 1e-6F)) + 20;
    const float wanted = (over < -3 ? 0 : over > 3 ? over : (over + 3) * (over + 3) / 12) / 2;
    cut[b] += (wanted > cut[b] ? attack : release) * (wanted - cut[b]);
    return x * std::exp(cut[b] * -std::numbers::ln10_v<float> / 20);
  });
}

Loop dct(std::size_t coefficients) {
  std::vector<float> basis;  // Bands by coefficients.
  for (std::size_t b = 0; b < bands; ++b) {
    for (std::size_t k = 0; k < coefficients; ++k)
      basis.push_back(static_cast<float>(
          std::cos(std::numbers::pi * static_cast<double>(k * (2 * b + 1)) / (2 * bands))));
  }
  return [=](std::span<const float> input, float* __restrict output) {
    for (std::size_t row = 0; row < input.size(); row += bands, output += coefficients) {
      std::fill_n(output, coefficients, 0.0F);
      for (std::size_t b = 0; b < bands; ++b) {
        for (std::size_t k = 0; k < coefficients; ++k)
          output[k] += basis[b * coefficients + k] * input[row + b];
      }
    }
  };
}

Loop adaptation() {
  struct Stage {
    double share, most;
    Row<double> state;
  };
  std::vector<Stage> stages;
  double rest = 1e-5;
  for (const double seconds : {0.005, 0.05, 0.129, 0.253, 0.5}) {
    rest = std::sqrt(rest);
    stages.push_back({share_in(seconds), 10 * (1 - rest * rest) - 1, row_of(rest)});
  }
  return each_sample([=](float x, std::size_t b) mutable {
    double u = std::max(double{x}, 1e-5);
    for (Stage& stage : stages) {
      u /= stage.state[b];
      if (u > 1) u = 1 + stage.most * std::tanh((u - 1) / stage.most);
      stage.state[b] += stage.share * (u - stage.state[b]);
    }
    return 100 * (u - rest) / (1 - rest);
  });
}

Loop modulation_bank(std::size_t band_passes) {
  std::vector<Loop> filters{biquads(1)};
  for (double hz = 5; filters.size() <= band_passes; hz = hz < 10 ? 10 : hz * 5 / 3) {
    const double radius = std::exp(-std::numbers::pi * std::max(5.0, hz / 2) / rate);
    const std::complex<double> pole = std::polar(radius, 2 * std::numbers::pi * hz / rate);
    filters.push_back(
        each_sample([=, re = Row<double>{}, im = Row<double>{}](float x, std::size_t b) mutable {
          const double real = pole.real() * re[b] - pole.imag() * im[b] + 2 * (1 - radius) * x;
          im[b] = pole.real() * im[b] + pole.imag() * re[b];
          re[b] = real;
          return hz <= 10 ? real : std::sqrt(real * real + im[b] * im[b]);
        }));
  }
  return [=](std::span<const float> input, float* output) {
    for (std::size_t i = 0; i < filters.size(); ++i) filters[i](input, output + i * input.size());
  };
}

Loop binaural_cues() {
  constexpr auto length = static_cast<std::size_t>(0.02 * rate);
  constexpr auto reach = static_cast<std::size_t>(0.0011 * rate) + 1;
  return
      [window = hann(length), held = std::vector<float>(), left = std::vector<Row<float>>(length),
       right = std::vector<Row<float>>(length + 2 * reach)](std::span<const float> input,
                                                            float* output) mutable {
        held.insert(held.end(), input.begin(), input.end());
        for (; held.size() >= 2 * length * bands;
             held.erase(held.begin(), held.begin() + length * bands)) {
          Row<float> left_power{}, right_power{}, best{}, best_delay{};
          for (std::size_t i = 0; i < length; ++i) {
            for (std::size_t b = 0; b < bands; ++b) {
              const float l = left[i][b] = window[i] * held[2 * i * bands + b];
              const float r = right[reach + i][b] = window[i] * held[(2 * i + 1) * bands + b];
              left_power[b] += l * l;
              right_power[b] += r * r;
            }
          }
          for (std::size_t delay = 0; delay <= 2 * reach; ++delay) {
            Row<float> sum{};
            for (std::size_t i = 0; i < length; ++i) {
              for (std::size_t b = 0; b < bands; ++b) sum[b] += left[i][b] * right[i + delay][b];
            }
            for (std::size_t b = 0; b < bands; ++b) {
              if (sum[b] > best[b]) best_delay[b] = static_cast<float>(delay);
              best[b] = std::max(best[b], sum[b]);
            }
          }
          for (std::size_t b = 0; b < bands; ++b) {
            *output++ = best_delay[b];
            *output++ = 10 * std::log10(left_power[b] / right_power[b]);
            *output++ = best[b] / std::sqrt(left_power[b] * right_power[b]);
          }
        }
      };
}

Loop decimator(std::size_t factor) {
  // Only the number of taps matters for the time, so a window stands in for the low-pass.
  return [=, taps = hann(20 * factor + 1), held = std::vector<float>()](
             std::span<const float> input, float* output) mutable {
    held.insert(held.end(), input.begin(), input.end());
    std::size_t start = 0;
    for (; start + taps.size() * bands <= held.size(); start += factor * bands) {
      Row<float> sum{};
      for (std::size_t k = 0; k < taps.size(); ++k) {
        for (std::size_t b = 0; b < bands; ++b) sum[b] += taps[k] * held[start + k * bands + b];
      }
      output = std::copy(sum.begin(), sum.end(), output);
    }
    held.erase(held.begin(), held.begin() + static_cast<std::ptrdiff_t>(start));
  };
}

}  // namespace earflow::bench::plain
