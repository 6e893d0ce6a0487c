#include "live/devices/jack_client.hpp"

#include <fmt/format.h>
#include <jack/jack.h>
#include <unistd.h>

#include <algorithm>
#include <stdexcept>

#include "base/text.hpp"

namespace earflow {
namespace {

bool is_called(const std::string& port, std::string_view kind) {
  return std::string_view(port).substr(port.rfind(':') + 1).starts_with(kind);
}

}  // namespace

JackClient::JackClient()
    : client_(jack_client_open(fmt::format("earflow_wiring_{}", getpid()).c_str(),
                               JackNoStartServer, nullptr)) {}

JackClient::JackClient(const std::string& name) {
  client_ = jack_client_open(
      name.c_str(), static_cast<jack_options_t>(JackNoStartServer | JackUseExactName), nullptr);
  if (client_ == nullptr)
    throw std::runtime_error("its server does not answer, or refuses the name " + quote(name));
}

JackClient::~JackClient() {
  if (client_ != nullptr) jack_client_close(client_);
}

/// PipeWire lets a client's name hold colons too.
std::string JackClient::client_of(const std::string& port) {
  return port.substr(0, port.rfind(':'));
}

std::vector<std::string> JackClient::take_names(const char** list) {
  std::vector<std::string> names;
  for (const char** name = list; name != nullptr && *name != nullptr; ++name)
    names.emplace_back(*name);
  if (list != nullptr) jack_free(static_cast<void*>(list));
  return names;
}

std::vector<std::string> JackClient::all_ports(unsigned long flags) const {
  if (client_ == nullptr) return {};
  return take_names(jack_get_ports(client_, nullptr, JACK_DEFAULT_AUDIO_TYPE, flags));
}

/// A device's monitors are its input only if it has no other.
std::vector<std::string> JackClient::ports_of(const std::string& device, bool is_input) const {
  std::vector<std::string> ports = all_ports(is_input ? JackPortIsOutput : JackPortIsInput);
  std::erase_if(ports, [&](const std::string& port) { return client_of(port) != device; });
  const auto is_monitor = [](const std::string& port) { return is_called(port, "monitor"); };
  if (!std::all_of(ports.begin(), ports.end(), is_monitor)) std::erase_if(ports, is_monitor);
  return ports;
}

std::vector<DeviceInfo> JackClient::devices() const {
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
                     name});
    if (!inputs.empty() && is_called(inputs[0], "monitor")) found.back().monitor_of = {name};
  }
  return found;
}

}  // namespace earflow
