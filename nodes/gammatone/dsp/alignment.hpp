// Lining up a gammatone bank's bands in time.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "gammatone/dsp/gammatone.hpp"

namespace earflow::dsp {

/// Delays each band so that its envelope peaks at `frame`, and turns its carrier to have a crest
/// there. A band that is slower than that is only turned. Each keeps a gain of 1 at its centre.
void align_at(std::span<Gammatone> bands, std::size_t frame);

struct Flattening {
  std::vector<double> gains;  ///< What each band was multiplied by.
  double ripple_db;           ///< The largest deviation left, away from the outermost bands.
};

/// Scales aligned bands until their sum is flat (Hohmann 2002).
Flattening flatten_sum(std::span<Gammatone> bands);

}  // namespace earflow::dsp
