// Finds the delay that a minimum-phase design has lost.
#pragma once

#include <span>
#include <vector>

#include "dsp/biquad.hpp"
#include "warp/dsp/warped_filter.hpp"

namespace earflow::dsp {

struct Arrivals {
  std::vector<double> delays;  ///< In frames, for each filter. They may be negative.
  bool inverted;               ///< The responses have the opposite polarity to the filters.
};

/// The delay that lines each filter up with its response below 1.5 kHz, where the ear follows the
/// waveform. With two, the delays are then adjusted so that the time difference between the ears
/// is that of the responses.
Arrivals find_arrivals(std::span<const std::vector<double>> responses,
                       std::span<const WarpedFilter> filters, double rate);
/// About the memory that this takes.
double arrivals_bytes(std::span<const std::vector<double>> responses, double rate);

/// A delay as whole frames, and Thiran's first-order all-pass for the rest.
struct FractionalDelay {
  explicit FractionalDelay(double delay);
  std::size_t frames;
  Biquad all_pass;
};

}  // namespace earflow::dsp
