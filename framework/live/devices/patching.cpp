#include "live/devices/patching.hpp"

#include <jack/jack.h>

#include <algorithm>
#include <cerrno>
#include <stdexcept>

#include "base/text.hpp"

namespace earflow {

void Patching::choose_cables(const JackStream& stream, const StreamRequest& request,
                             bool is_input) {
  Side& old = side(is_input);
  const std::string& device = request.device(is_input).name;
  if (old.device == device) return;
  Side fresh{device, {}, {}};
  const std::vector<std::string> theirs = stream.client().ports_of(device, is_input);
  if (theirs.size() < request.device_channels(is_input))
    throw std::runtime_error("it has lost its ports");
  for (std::size_t c = 0; c < request.device_channels(is_input); ++c) {
    // A single port plays on two loudspeakers.
    const Cable cable{std::min(c, stream.ports(is_input).size() - 1), theirs[c]};
    fresh.usual.insert(cable);
    fresh.cables[cable] = {};
  }
  old = std::move(fresh);
}

std::uint64_t Patching::connect(const JackStream& stream, const StreamRequest& request) {
  jack_client_t* client = stream.client().get();
  std::uint64_t latency = 0;
  for (const bool is_input : {true, false}) {
    choose_cables(stream, request, is_input);
    jack_nframes_t latest = 0;
    for (auto& [cable, state] : side(is_input).cables) {
      const char* own = jack_port_name(stream.ports(is_input)[cable.first]);
      const char* other = cable.second.c_str();
      jack_port_t* theirs = jack_port_by_name(client, other);
      state = {};
      if (theirs == nullptr) continue;
      const int status = jack_connect(client, is_input ? other : own, is_input ? own : other);
      if (status != 0 && status != EEXIST)
        throw std::runtime_error(quote(other) + " cannot be connected");
      jack_latency_range_t range{};
      jack_port_get_latency_range(theirs, is_input ? JackCaptureLatency : JackPlaybackLatency,
                                  &range);
      latest = std::max(latest, range.min);
    }
    latency += latest;
  }
  return latency;
}

void Patching::note_changes(const JackStream& stream, double now, double patience) {
  if (stream.is_shut_out()) return;
  jack_client_t* client = stream.client().get();
  for (const bool is_input : {true, false}) {
    Side& known = side(is_input);
    for (auto& [cable, state] : known.cables) {
      if (!state.missing_since) state.missing_since = now;
      state.awaits_device =
          state.awaits_device || (JackClient::client_of(cable.second) == known.device &&
                                  jack_port_by_name(client, cable.second.c_str()) == nullptr);
    }
    const std::vector<jack_port_t*>& ports = stream.ports(is_input);
    for (std::size_t i = 0; i < ports.size(); ++i) {
      for (std::string& other :
           JackClient::take_names(jack_port_get_all_connections(client, ports[i])))
        known.cables[{i, std::move(other)}] = {};
    }
    std::erase_if(known.cables, [&](const auto& cable) {
      const State& state = cable.second;
      return state.missing_since && !state.awaits_device && now - *state.missing_since >= patience;
    });
  }
}

bool Patching::misses_device(const JackStream& stream, bool is_input) const {
  const Side& known = side(is_input);
  return !stream.is_shut_out() && std::ranges::any_of(known.cables, [](const auto& cable) {
    return cable.second.awaits_device;
  }) && stream.client().ports_of(known.device.value_or(""), is_input).empty();
}

bool Patching::is_changed_by_user(bool is_input) const {
  const Side& known = side(is_input);
  return !std::ranges::equal(known.cables, known.usual, {},
                             [](const auto& cable) { return cable.first; });
}

}  // namespace earflow
