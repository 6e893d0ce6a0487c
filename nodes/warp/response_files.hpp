// Impulse responses as files hold them. Failures throw std::runtime_error with the cause.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace earflow::nodes {

/// In degrees. Azimuth runs counter-clockwise from the front, so +90 is left.
struct Direction {
  double azimuth;
  double elevation;
};

struct Responses {
  double rate = 0;
  std::vector<std::vector<double>> channels = {};  ///< All of one length.
  std::vector<double> delays = {};                 ///< Before each, in frames.
  std::optional<Direction> direction = {};         ///< From a SOFA file: the one that was measured.
};

/// By its contents or, so that a damaged one is called that, by its name.
bool is_sofa(const std::string& path);
/// The left and right ear's responses from the measured direction nearest to `wanted`.
Responses read_sofa(const std::string& path, Direction wanted);
Responses read_audio_responses(const std::string& path);

}  // namespace earflow::nodes
