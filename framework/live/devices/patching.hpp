#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "live/devices/jack_stream.hpp"

namespace earflow {

/// The connections of a JACK client's ports, as the user has left them. It outlasts the client, so
/// that a client which is opened again gets the same connections. On an active loudspeaker, the
/// default ones might send the woofer's signal to a tweeter.
class Patching {
 public:
  /// Connects a new client: at first to the request's devices, and from then on as the last was.
  /// A direction whose device is now another gets the default connections to that.
  /// Returns the latency of what is connected, in frames.
  std::uint64_t connect(const JackStream& stream, const StreamRequest& request);

  /// Notes what the user has changed. A server that ends, or loses a device, may take connections
  /// away a moment before the ports. So one is forgotten only after `patience` seconds.
  void note_changes(const JackStream& stream, double now, double patience);

  /// Whether ports were connected to that direction's device, and it has gone.
  bool misses_device(const JackStream& stream, bool is_input) const;
  /// Whether the user has changed that direction. No other device may then take over.
  bool is_changed_by_user(bool is_input) const;

 private:
  /// One of the client's ports, and the full name of the other.
  using Cable = std::pair<std::size_t, std::string>;

  struct State {
    std::optional<double> missing_since = {};
    bool awaits_device = false;
  };

  struct Side {
    std::optional<std::string> device;
    std::set<Cable> usual;  // As they were made to that device.
    std::map<Cable, State> cables;
  };

  void choose_cables(const JackStream& stream, const StreamRequest& request, bool is_input);
  Side& side(bool is_input) { return sides_[is_input ? 1 : 0]; }
  const Side& side(bool is_input) const { return sides_[is_input ? 1 : 0]; }

  std::array<Side, 2> sides_;
};

}  // namespace earflow
