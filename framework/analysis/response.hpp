// Measures a graph's response by running it.
#pragma once

#include <complex>
#include <cstdint>
#include <string>
#include <vector>

#include "runner/runner.hpp"

namespace earflow {

struct ResponseOptions {
  bool sweep = false;  ///< Divide out a logarithmic sweep, rather than send an impulse.
  double amplitude = 1;
  double low_hz = 20;
  double high_hz = 20000;  ///< Lowered to the Nyquist frequency.
  std::size_t points = 1000;
  std::vector<std::uint32_t> bands = {};  ///< Those to measure, of each sink that has them. Or all.
  bool find_mixing = false;  ///< For `Response::mixes_channels`. It takes one more run.
};

/// Of one band of one channel of one sink. Time 0 is the stimulus, with the latency taken out.
struct BandResponse {
  std::size_t sink;
  std::uint32_t channel;
  std::uint32_t band;
  std::vector<double> magnitude_db = {};
  std::vector<double> phase_degrees = {};  ///< Unwrapped.
  std::vector<float> impulse = {};
};

struct Response {
  double rate;
  std::size_t lead;  ///< Frames of each impulse response that come before time 0.
  std::vector<double> frequencies;
  std::vector<BandResponse> bands;
  /// Why the curves say little about this graph, and what to do. Empty for a linear filter.
  std::string caveat = {};
  /// Whether an output channel gets sound from another input channel than its own.
  bool mixes_channels = false;
};

/// Sends the stimulus into every channel of every source.
/// Throws a UsageError if the graph has no source, changes the rate, gives levels, or lacks a band.
Response measure_response(Runner& runner, const ResponseOptions& options);

}  // namespace earflow
