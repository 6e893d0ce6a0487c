// The biquads of Bristow-Johnson's Audio EQ Cookbook.
#pragma once

#include "dsp/biquad.hpp"

namespace earflow::dsp {

struct EqFilter {
  enum class Type {
    gain,
    peak,
    low_shelf,
    high_shelf,
    low_pass,
    high_pass,
    band_pass,
    notch,
    all_pass
  };
  enum class Width { q, octaves, slope };

  Type type = Type::gain;
  double hz = 0;
  double gain_db = 0;
  Width measure = Width::q;
  double width = 0;
  /// For a shelf: `hz` is where it starts to move away from its gain, not its middle.
  bool at_corner = false;

  /// `hz`, or with `at_corner` the middle of the shelf.
  double centre_hz() const;
  Biquad design(double rate) const;
};

}  // namespace earflow::dsp
