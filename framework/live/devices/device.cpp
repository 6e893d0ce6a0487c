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

#include "base/text.hpp"
#include "live/devices/jack_server.hpp"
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
  if (api == "jack") return JackServer().devices();
  if (api != "pulse") return rt_audio_devices(api);
  const PulseServer server;
  if (!server.is_connected()) return {};
  std::vector<DeviceInfo> devices = rt_audio_devices(api);
  for (DeviceInfo& device : devices) {
    device.rates.clear();  // RtAudio's list is a constant, and the server takes any.
    device.monitor_of = server.monitored_by(device.name);
  }
  return devices;
}

}  // namespace

std::string StreamRequest::text() const {
  std::vector<std::string> parts;
  const auto add = [&](const char* side, const DeviceInfo& device, unsigned channels) {
    if (channels > 0)
      parts.push_back(fmt::format("{} {} ({}, {})", side, quote(device.name), device.api,
                                  count_of(channels, "channel")));
  };
  add("input", input, input_channels);
  add("output", output, output_channels);
  return join(parts, ", ");
}

std::vector<std::string> audio_apis() {
  std::vector<std::string> apis{"jack", "pulse", "alsa"};
  std::erase_if(apis, [](const std::string& api) { return !rt_audio_has(api); });
  return apis;
}

/// A frozen server never lets a question return. So it is asked on a thread that can be left
/// behind, and is not asked again until that has its answer.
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
