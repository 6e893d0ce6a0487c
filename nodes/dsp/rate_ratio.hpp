#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

namespace earflow::dsp {

/// `down` frames at one rate last as long as `up` at the other.
struct RateRatio {
  std::uint64_t up;
  std::uint64_t down;
};

/// The lowest terms of `to` / `from`, by its continued fraction. Nothing, if they are over `most`.
inline std::optional<RateRatio> rate_ratio(double from, double to, std::uint64_t most) {
  constexpr double rounding = 1e-14;  // Of rates that were worked out in doubles.
  RateRatio before{0, 1};
  RateRatio now{1, 0};
  for (long double rest = static_cast<long double>(to) / from;;) {
    const long double whole = std::floor(rest);
    if (whole > static_cast<long double>(most)) return std::nullopt;
    const auto term = static_cast<std::uint64_t>(whole);
    const RateRatio next{term * now.up + before.up, term * now.down + before.down};
    before = now;
    now = next;
    if (now.up > most || now.down > most) return std::nullopt;
    const double made = from * static_cast<double>(now.up) / static_cast<double>(now.down);
    if (std::abs(made - to) <= rounding * to) return now;
    rest = 1 / (rest - whole);
  }
}

}  // namespace earflow::dsp
