// The two inputs of a score, and the mistakes that make one meaningless.
#pragma once

#include <earflow/node.hpp>

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "scores/dsp/pair.hpp"

namespace earflow::nodes {

class Compared {
 public:
  static std::vector<Port> ports();

  /// Refuses inputs that cannot be compared.
  explicit Compared(const Setup& setup);

  dsp::Pair<double> rates() const { return {formats_.clean.rate, formats_.processed.rate}; }
  /// That of a summary with a score for each channel.
  const Format& score_format() const { return score_format_; }
  std::uint32_t channels() const { return score_format_.channels; }

  static dsp::Pair<std::size_t> frames(const WholeSignals& signals);
  /// An input with a single channel gives that for all.
  dsp::Pair<std::span<const float>> channel(const WholeSignals& signals, std::uint32_t index) const;
  /// As in "the clean signal", or "channel 1 of the clean signal".
  std::string clean_name(std::uint32_t channel) const;
  std::string processed_name(std::uint32_t channel) const;

  /// Refuses a clean signal with too little sound, and warns of lengths that differ.
  void check(const WholeSignals& signals) const;
  [[noreturn]] void refuse_as_too_short(std::uint32_t channel) const;

 private:
  dsp::Pair<Format> formats_;
  Format score_format_;
};

}  // namespace earflow::nodes
