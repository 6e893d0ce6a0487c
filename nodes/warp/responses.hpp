// What the nodes that take impulse responses from a `file` have in common.
#pragma once

#include <earflow/node.hpp>
#include <map>
#include <optional>
#include <vector>

#include "warp/sofa/measurements.hpp"

namespace earflow::nodes {

std::vector<Parameter> response_parameters();

struct LoadedResponses : sofa::Responses {
  std::size_t file_frames = 0;  ///< Their length before resampling.
  double known_hz = 0;          ///< Above this, resampling has left nothing.
  std::size_t lead = 0;         ///< Frames before time 0, which hold the resampler's ringing.
};

/// Whether a node can feed a channel into another. In *true stereo*, four responses lead from left
/// to left, left to right, right to left, and right to right. In *surround*, each input channel has
/// a direction of its own, from the parameter `azimuths`.
enum class Mixing { none, true_stereo, surround };

/// The responses of a node's file: one set or, from a SOFA file, one for each measurement.
class ResponseFile {
 public:
  /// Also sets the output's format: one response serves every channel, and several serve a channel
  /// each or fan out a mono input. True stereo is chosen only for a file and an input that suit it.
  ResponseFile(Setup& setup, Mixing wanted_mixing);

  Mixing mixing() const { return mixing_; }
  /// How many input channels feed each output channel.
  std::uint32_t mixed_inputs() const { return mixing_ == Mixing::none ? 1 : input_channels_; }
  /// Whether another direction can be chosen.
  bool can_turn() const { return measurements_.has_value(); }
  /// The set that the parameters ask for or, in surround, one for each input channel.
  std::vector<std::size_t> choose(const Context& context) const;
  /// Reports the places of those sets, and warns of one that is far from what was asked for.
  void report(const Context& context, const std::vector<std::size_t>& choices) const;
  /// One set, resampled to the input's rate.
  LoadedResponses at(const Context& context, std::size_t choice) const;
  /// By how many frames, at the input's rate, the delays of two sets can differ.
  std::size_t delay_span() const;

 private:
  std::vector<sofa::Place> wanted(const Context& context) const;
  sofa::Responses as_stored(std::size_t choice) const;

  std::string path_;
  double rate_;
  std::uint32_t input_channels_;
  Mixing mixing_;
  std::optional<sofa::Measurements> measurements_;
  sofa::Responses audio_;
};

/// What a node has made of each set so far. Designs stay for as long as the node does, so the audio
/// thread can point at them, and a direction that comes again costs nothing.
template <class Design>
class Designs {
 public:
  Designs(Setup& setup, Mixing mixing) : file(setup, mixing) {}

  template <class Make>
  const Design& of(const Context& context, std::size_t choice, Make make) {
    auto found = made_.find(choice);
    if (found == made_.end()) found = made_.emplace(choice, make(file.at(context, choice))).first;
    return found->second;
  }

  const ResponseFile file;

 private:
  std::map<std::size_t, Design> made_;
};

}  // namespace earflow::nodes
