#include "baselines.hpp"

#include <cmath>
#include <complex>
#include <numbers>

namespace earflow::bench {

using std::numbers::pi;
using std::numbers::sqrt2;

ScalarGammatone::ScalarGammatone(std::span<const double> centres_hz, double rate) {
  for (const double hz : centres_hz) {
    const double r = std::exp(-2 * pi * 1.019 * (24.7 + hz / 9.26449) / rate);
    const double theta = 2 * pi * hz / rate;
    const auto section = [&](double s) {
      const double b1 = -r * (std::cos(theta) + s * std::sin(theta));
      const double a1 = -2 * r * std::cos(theta);
      const std::complex<double> z = std::polar(1.0, -theta);
      const double gain = std::abs((1.0 + (a1 + r * r * z) * z) / (1.0 + b1 * z));
      return Biquad{static_cast<float>(gain), static_cast<float>(gain * b1), static_cast<float>(a1),
                    static_cast<float>(r * r)};
    };
    bands_.push_back(
        {section(sqrt2 + 1), section(-sqrt2 - 1), section(sqrt2 - 1), section(1 - sqrt2)});
  }
}

void ScalarGammatone::run(std::span<const float> input, float* output) {
  for (std::array<Biquad, 4>& band : bands_) {
    std::array<Biquad, 4> sections = band;  // A local copy stays in registers.
    for (float x : input) {
      for (Biquad& s : sections) {
        const float y = s.b0 * x + s.z1;
        s.z1 = s.b1 * x + s.z2 - s.a1 * y;
        s.z2 = -s.a2 * y;
        x = y;
      }
      *output++ = x;
    }
    band = sections;
  }
}

ScalarCar::ScalarCar(std::span<const dsp::CarSection> sections) {
  for (const dsp::CarSection& s : sections) {
    sections_.insert(
        sections_.begin(),
        {static_cast<float>(s.r * std::cos(s.theta)), static_cast<float>(s.r * std::sin(s.theta)),
         static_cast<float>(std::sin(s.theta)), static_cast<float>(s.gain())});
  }
}

void ScalarCar::run(std::span<const float> input, float* output) {
  for (float x : input) {
    for (Section& s : sections_) {
      const float v = s.r_cos * s.v + s.r_sin * s.w;
      s.w = x + (s.r_cos * s.w - s.r_sin * s.v);
      s.v = v;
      *output++ = x = s.g * (x + s.h * v);
    }
  }
}

namespace {

#if defined(__AVX512F__)
constexpr std::size_t vector_bytes = 64;
#elif defined(__AVX__)
constexpr std::size_t vector_bytes = 32;
#else
constexpr std::size_t vector_bytes = 16;
#endif

using Widest = float __attribute__((vector_size(vector_bytes)));
using Eight = float __attribute__((vector_size(8 * sizeof(float))));

template <class Vector>
double multiply_adds_of() {
  constexpr std::size_t lanes = sizeof(Vector) / sizeof(float);
  constexpr int rounds = 10000;
  volatile float opaque = 0.5F;
  const Vector half = Vector{} + opaque;
  Vector sums[12];  // Enough that none waits for its own last result.
  for (Vector& sum : sums) sum = half + opaque;
  for (int round = 0; round < rounds; ++round) {
    for (Vector& sum : sums) sum = sum * half + half;
  }
  for (const Vector& sum : sums) {
    for (std::size_t lane = 0; lane < lanes; ++lane) opaque = sum[lane];
  }
  return rounds * 12.0 * lanes;
}

}  // namespace

double native_lanes() { return static_cast<double>(vector_bytes) / sizeof(float); }
double multiply_adds() { return multiply_adds_of<Widest>(); }
double avx2_multiply_adds() { return multiply_adds_of<Eight>(); }

}  // namespace earflow::bench
