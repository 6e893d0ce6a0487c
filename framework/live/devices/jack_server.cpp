#include "live/devices/jack_server.hpp"

#include <fmt/format.h>
#include <jack/jack.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <stdexcept>

#include "base/text.hpp"

namespace earflow {
namespace {

/// PipeWire lets a client's name hold colons too.
std::string client_of(const std::string& port) { return port.substr(0, port.rfind(':')); }

bool is_called(const std::string& port, std::string_view kind) {
  return std::string_view(port).substr(port.rfind(':') + 1).starts_with(kind);
}

}  // namespace

JackServer::JackServer()
    : client_(jack_client_open(fmt::format("earflow_wiring_{}", getpid()).c_str(),
                               JackNoStartServer, nullptr)) {}

JackServer::~JackServer() {
  if (client_ != nullptr) jack_client_close(client_);
}

std::vector<std::string> JackServer::all_ports(unsigned long flags) const {
  std::vector<std::string> names;
  const char** ports = client_ != nullptr
                           ? jack_get_ports(client_, nullptr, JACK_DEFAULT_AUDIO_TYPE, flags)
                           : nullptr;
  for (const char** port = ports; port != nullptr && *port != nullptr; ++port)
    names.emplace_back(*port);
  if (ports != nullptr) jack_free(static_cast<void*>(ports));
  return names;
}

/// A device's monitors are its input only if it has no other.
std::vector<std::string> JackServer::ports_of(const std::string& device, bool is_input) const {
  std::vector<std::string> ports = all_ports(is_input ? JackPortIsOutput : JackPortIsInput);
  std::erase_if(ports, [&](const std::string& port) { return client_of(port) != device; });
  const auto is_monitor = [](const std::string& port) { return is_called(port, "monitor"); };
  if (!std::all_of(ports.begin(), ports.end(), is_monitor)) std::erase_if(ports, is_monitor);
  return ports;
}

std::vector<DeviceInfo> JackServer::devices() const {
  // PipeWire lists the ports of its default devices first.
  const auto first_with = [&](unsigned long flags, std::string_view kind) {
    for (const std::string& port : all_ports(flags)) {
      if (is_called(port, kind)) return client_of(port);
    }
    return std::string();
  };
  const std::string default_input = first_with(JackPortIsOutput, "capture");
  const std::string default_output = first_with(JackPortIsInput, "playback");
  std::vector<DeviceInfo> found;
  for (const std::string& port : all_ports(0)) {
    const std::string name = client_of(port);
    if (find_name(found, name)) continue;
    const std::vector<std::string> inputs = ports_of(name, true);
    const unsigned rate = jack_get_sample_rate(client_);
    found.push_back({"jack",
                     name,
                     static_cast<unsigned>(inputs.size()),
                     static_cast<unsigned>(ports_of(name, false).size()),
                     name == default_input,
                     name == default_output,
                     rate,
                     {rate},
                     !inputs.empty() && is_called(inputs[0], "monitor") ? name : ""});
  }
  return found;
}

std::string JackServer::free_client_name() const {
  const bool is_taken = !ports_of("earflow", true).empty() || !ports_of("earflow", false).empty();
  return is_taken ? fmt::format("earflow-{}", getpid()) : "earflow";
}

DeviceInfo JackServer::add_stand_in() {
  if (client_ == nullptr) throw std::runtime_error("its server does not answer");
  for (const auto& [name, flags] : {std::pair{"out", JackPortIsOutput}, {"in", JackPortIsInput}})
    stand_in_.push_back(jack_port_register(client_, name, JACK_DEFAULT_AUDIO_TYPE, flags, 0));
  if (std::count(stand_in_.begin(), stand_in_.end(), nullptr) > 0 || jack_activate(client_) != 0)
    throw std::runtime_error("its server has no room for more ports");
  return {"jack", jack_get_client_name(client_)};
}

std::uint64_t JackServer::connect(const std::string& client, const StreamRequest& request) {
  for (jack_port_t* port : stand_in_) jack_port_unregister(client_, port);
  stand_in_.clear();
  std::uint64_t latency = 0;
  for (const bool is_input : {true, false}) {
    const std::vector<std::string> ports =
        ports_of((is_input ? request.input : request.output).name, is_input);
    for (unsigned i = 0; i < (is_input ? request.input_channels : request.output_channels); ++i) {
      const std::string own = fmt::format("{}:{}port {}", client, is_input ? "in" : "out", i);
      jack_port_t* theirs =
          i < ports.size() ? jack_port_by_name(client_, ports[i].c_str()) : nullptr;
      if (theirs == nullptr) throw std::runtime_error("it has lost its ports");
      const int status = jack_connect(client_, (is_input ? ports[i] : own).c_str(),
                                      (is_input ? own : ports[i]).c_str());
      if (status != 0 && status != EEXIST)
        throw std::runtime_error(quote(ports[i]) + " cannot be connected");
      jack_latency_range_t range{};
      jack_port_get_latency_range(theirs, is_input ? JackCaptureLatency : JackPlaybackLatency,
                                  &range);
      if (i == 0) latency += range.min;
    }
  }
  return latency;
}

}  // namespace earflow
