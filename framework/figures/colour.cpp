#include "figures/colour.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace earflow {

Rgb heat_colour(double share) {
  share = std::clamp(share, 0.0, 1.0);
  const double lightness = std::lerp(0.1, 0.97, share);
  const double chroma = std::lerp(0.03, 0.08, share) + 0.135 * std::sin(std::numbers::pi * share);
  const double hue = std::lerp(275.0, 465.0, std::pow(share, 1.25)) * std::numbers::pi / 180;
  const double a = chroma * std::cos(hue);
  const double b = chroma * std::sin(hue);

  // Oklab to sRGB, by Ottosson's matrices.
  const double l = std::pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
  const double m = std::pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
  const double s = std::pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
  const auto encode = [](double linear) {
    linear = std::clamp(linear, 0.0, 1.0);
    const double value =
        linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
    return static_cast<std::uint8_t>(std::lround(255 * value));
  };
  return {encode(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
          encode(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
          encode(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

}  // namespace earflow
