// From an impulse response to a small warped filter with its magnitude response.
#pragma once

#include <optional>
#include <span>

#include "warp/dsp/warped_filter.hpp"

namespace earflow::dsp {

enum class Form { wiir, wfir };
enum class Fit { refined, prony, yule_walker, balanced };

struct WarpRequest {
  double rate = 0;
  double known_hz = 0;  ///< How far up the response means anything: half the rate, or less.
  double low_hz = 100;  ///< The range that is fitted.
  double high_hz = 16000;
  /// A head's response is smooth, and is judged in even steps of ERBs. That of a room or a
  /// loudspeaker has narrow resonances far down, and is judged in finer, even steps of octaves.
  bool by_octaves = false;
  Form form = Form::wiir;
  Fit fit = Fit::refined;
  std::size_t order = 16;
  std::optional<double> lambda = {};  ///< Without one, several are tried.
};

/// `response` must not be silent. The result is stable. Its delay is not the response's.
WarpedFilter design_warped(std::span<const double> response, const WarpRequest& request);

}  // namespace earflow::dsp
