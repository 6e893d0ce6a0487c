// What a careful programmer would write without vectors.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "car/dsp/car.hpp"

namespace earflow::bench {

/// Slaney's gammatone: four float biquads for each band, in transposed direct form II.
class ScalarGammatone {
 public:
  ScalarGammatone(std::span<const double> centres_hz, double rate);
  /// Writes one band after the other, which is the order that suits it.
  void run(std::span<const float> input, float* output);

 private:
  struct Biquad {
    float b0, b1, a1, a2;
    float z1 = 0, z2 = 0;
  };
  std::vector<std::array<Biquad, 4>> bands_;
};

class ScalarCar {
 public:
  explicit ScalarCar(std::span<const dsp::CarSection> sections);
  void run(std::span<const float> input, float* output);

 private:
  struct Section {
    float r_cos, r_sin, h, g;
    float w = 0, v = 0;
  };
  std::vector<Section> sections_;  // From the highest down.
};

/// Floats in this processor's widest vector.
double native_lanes();
/// Does multiply-adds as fast as the processor can, and returns how many.
double multiply_adds();
/// The same with vectors of eight floats.
double avx2_multiply_adds();

}  // namespace earflow::bench
