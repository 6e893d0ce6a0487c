// From an impulse response to a small warped filter with its magnitude response.
#pragma once

#include <optional>
#include <span>

#include "warp/dsp/warped_filter.hpp"

namespace earflow::dsp {

/// The fit looks from 100 Hz up to 0.45 times the rate.
inline constexpr double lowest_warp_rate = 250;

enum class Form { wiir, wfir };
enum class Fit { refined, prony, yule_walker, balanced };

struct WarpRequest {
  double rate = 0;
  double known_hz = 0;  ///< How far up the response means anything: half the rate, or less.
  Form form = Form::wiir;
  Fit fit = Fit::refined;
  std::size_t order = 16;
  std::optional<double> lambda = {};  ///< Without one, several are tried.
};

/// `response` must not be silent. The result is stable. Its delay is not the response's.
WarpedFilter design_warped(std::span<const double> response, const WarpRequest& request);

}  // namespace earflow::dsp
