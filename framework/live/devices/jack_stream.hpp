#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

#include "live/devices/jack_client.hpp"

namespace earflow {

/// The name for a new client, or for "" a free one. Throws if it is taken: PipeWire would let two
/// clients have one name, and a script would then wire the wrong one.
std::string free_jack_name(const std::string& wish);

/// A running JACK client with a port for each channel, which connects none of them.
///
/// RtAudio cannot name its ports, and stops when the server's period changes. This goes on, so the
/// ports and their connections stay.
class JackStream {
 public:
  /// Throws std::runtime_error with the cause.
  JackStream(const StreamRequest& request, AudioCallback callback);
  ~JackStream();

  const JackClient& client() const { return client_; }
  const std::vector<jack_port_t*>& ports(bool is_input) const {
    return is_input ? inputs_ : outputs_;
  }

  std::uint32_t period_frames() const { return period_frames_; }
  std::uint64_t xruns() const { return xruns_; }
  /// The server has ended, or has thrown this client out. Its ports must not be looked at then.
  bool is_shut_out() const { return is_shut_out_; }

 private:
  std::vector<jack_port_t*> add_ports(const std::vector<std::string>& names, unsigned long flags);
  void process(std::uint32_t frames);

  AudioCallback callback_;
  unsigned rate_;
  std::vector<jack_port_t*> inputs_, outputs_;
  std::vector<float> heard_, played_;  // Interleaved.
  std::atomic<std::uint32_t> period_frames_ = 0;
  std::atomic<std::uint64_t> xruns_ = 0;
  std::atomic<bool> is_shut_out_ = false, has_other_rate_ = false;
  JackClient client_;  // Last, so that the callbacks stop first.
};

}  // namespace earflow
