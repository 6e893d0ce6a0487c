// Where the sounds of a SOFA file come from. Failures throw std::runtime_error with the cause.
#pragma once

#include <vector>

#include "warp/sofa/sofa_file.hpp"

namespace earflow::sofa {

/// Where a sound is, as the listener sees it.
struct Place {
  double azimuth = 0;    ///< In degrees, counter-clockwise from the front, so 90 is left.
  double elevation = 0;  ///< In degrees.
  double distance = 0;   ///< In metres.
  /// Among several emitters: how far the listener is turned from the room's front, in degrees.
  double head_turn = 0;
};

double degrees_between(const Place& a, const Place& b);

/// One for each emitter of each measurement.
std::vector<Place> find_places(const File& file);

bool has_right_ear_first(const File& file);

}  // namespace earflow::sofa
