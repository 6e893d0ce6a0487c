// The nodes after the bank as a careful programmer would write them, in plain loops over frames by
// bands. The compiler is free to turn the inner loops into vectors.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

namespace earflow::bench::plain {

inline constexpr std::size_t bands = 64;

/// Takes a block of frames by `bands`, and keeps its state.
using Loop = std::function<void(std::span<const float> input, float* output)>;

/// abs(x) ^ 0.6
Loop power();
Loop gains();
/// In double precision.
Loop biquads(std::size_t sections);
Loop follower();
Loop compressor();
Loop dct(std::size_t coefficients);
Loop adaptation();
/// Its low-pass and that many band-passes.
Loop modulation_bank(std::size_t band_passes);
/// The input is two channels.
Loop binaural_cues();
/// Lowers the rate by a whole factor, as scipy.signal.resample_poly does.
Loop decimator(std::size_t factor);

}  // namespace earflow::bench::plain
