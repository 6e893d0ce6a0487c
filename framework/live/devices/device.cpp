#include "live/devices/device.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <future>
#include <iostream>
#include <map>
#include <mutex>
#include <thread>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "live/devices/jack_client.hpp"
#include "live/devices/pulse_server.hpp"
#include "live/devices/rt_audio.hpp"

namespace earflow {
namespace {

/// Calls a library's function that sets a message handler, if RtAudio was built with that library.
template <class Handler>
void set_handler(const char* setter, Handler* handler) {
  if (void* function = dlsym(RTLD_DEFAULT, setter))
    reinterpret_cast<void (*)(Handler*)>(function)(handler);
}

void ignore_alsa(const char* /*file*/, int /*line*/, const char* /*function*/, int /*error*/,
                 const char* /*format*/, ...) {}
void ignore_jack(const char* /*message*/) {}

std::vector<DeviceInfo> ask_for_devices(const std::string& api) {
  if (api == "jack") return JackClient().devices();
  return api == "pulse" ? PulseServer().devices() : alsa_devices();
}

}  // namespace

bool DeviceInfo::hears(const DeviceInfo& output) const {
  return std::ranges::count(monitor_of, output.id) > 0;
}

std::string DeviceInfo::text() const {
  return quote(name) + (id == name ? "" : " [" + printable(id) + "]");
}

double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

DeviceInfo no_device(unsigned rate) {
  return {.api = "jack",
          .name = "",
          .inputs = limits::channels,
          .outputs = limits::channels,
          .preferred_rate = rate,
          .rates = {rate}};
}

unsigned StreamRequest::device_channels(bool is_input) const {
  if (device(is_input).name.empty()) return 0;
  return ports(is_input).names.empty() ? channels(is_input) : ports(is_input).wired;
}

std::vector<std::string> StreamRequest::port_names(bool is_input) const {
  std::vector<std::string> names = ports(is_input).names;
  for (std::size_t i = names.size(); i < channels(is_input); ++i)
    names.push_back(fmt::format("{}port {}", is_input ? "in" : "out", i));
  return names;
}

std::string StreamRequest::text() const {
  std::vector<std::string> parts;
  for (const bool is_input : {true, false}) {
    const DeviceInfo& side = device(is_input);
    if (channels(is_input) == 0) continue;
    parts.push_back(fmt::format(
        "{} {} ({}, {})", is_input ? "input" : "output",
        side.name.empty() ? "not connected" : side.text(), side.api,
        count_of(side.name.empty() ? channels(is_input) : device_channels(is_input), "channel")));
  }
  return join(parts, ", ");
}

std::vector<std::string> audio_apis() {
  std::vector<std::string> apis{"jack", "pulse"};
  if (has_alsa()) apis.emplace_back("alsa");
  return apis;
}

/// A call to a frozen server never returns. So the server is asked on a thread that can be left
/// behind, and is not asked again until that thread has its answer.
std::vector<DeviceInfo> list_devices(const std::string& api) {
  constexpr std::chrono::seconds patience(12);  // JACK can take ten to get over a killed client.
  static std::mutex mutex;
  static std::map<std::string, std::future<std::vector<DeviceInfo>>> questions;
  const std::lock_guard lock(mutex);
  std::future<std::vector<DeviceInfo>>& answer = questions[api];
  if (answer.valid() && answer.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
    return {};
  std::packaged_task question([api] { return ask_for_devices(api); });
  answer = question.get_future();
  std::thread(std::move(question)).detach();
  return answer.wait_for(patience) == std::future_status::ready ? answer.get()
                                                                : std::vector<DeviceInfo>{};
}

void silence_audio_libraries() {
  set_handler("snd_lib_error_set_handler", &ignore_alsa);
  set_handler("jack_set_error_function", &ignore_jack);
  set_handler("jack_set_info_function", &ignore_jack);
  std::cerr.setstate(std::ios::failbit);
}

}  // namespace earflow
