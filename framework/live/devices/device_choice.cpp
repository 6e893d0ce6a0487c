#include "live/devices/device_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

using Devices = std::vector<DeviceInfo>;

/// The devices that `wish` could mean. A whole name, or with no wish the default, beats the rest.
Devices matches(const Devices& devices, bool is_input, const std::string& wish) {
  Devices found;
  for (const DeviceInfo& device : devices) {
    if ((is_input ? device.inputs : device.outputs) == 0) continue;
    const bool is_default = is_input ? device.default_input : device.default_output;
    if (wish.empty() ? is_default : lower_case(device.name) == lower_case(wish)) return {device};
    if (lower_case(device.name).find(lower_case(wish)) != std::string::npos)
      found.push_back(device);
  }
  return found;
}

std::string listing(const Devices& devices, bool is_input) {
  std::vector<std::string> names;
  for (const DeviceInfo& device : devices) {
    if ((is_input ? device.inputs : device.outputs) > 0)
      names.push_back(quote(device.name) + " (" + device.api + ")");
  }
  return names.empty() ? "none" : join(names, ", ");
}

std::optional<DeviceInfo> pick(const Devices& devices, bool is_input, const std::string& wish) {
  Devices found = matches(devices, is_input, wish);
  if (found.size() > 1 && !wish.empty()) {
    throw std::runtime_error(
        fmt::format("{} matches several devices: {}", quote(wish), listing(found, is_input)));
  }
  if (found.empty()) return std::nullopt;
  found[0].is_named = !wish.empty();
  return found[0];
}

}  // namespace

std::vector<std::string> apis_named(const std::string& name) {
  std::vector<std::string> all = audio_apis();
  const std::string wanted = lower_case(name) == "pulseaudio" ? "pulse" : lower_case(name);
  if (wanted.empty()) return all;
  if (std::count(all.begin(), all.end(), wanted) > 0) return {wanted};
  throw UsageError(
      fmt::format("unknown audio API {}; available: {}", quote(name), join(all, ", ")));
}

DeviceChoice::DeviceChoice(const DeviceWishes& wishes) {
  const std::vector<std::string> apis = apis_named(wishes.api);
  Devices seen;
  for (const std::string& api : apis) {
    devices_ = list_devices(api);
    input_ = pick(devices_, true, wishes.input);
    output_ = pick(devices_, false, wishes.output);
    if (!devices_.empty() && (input_ || wishes.input.empty()) && (output_ || wishes.output.empty()))
      return;
    seen.insert(seen.end(), devices_.begin(), devices_.end());
  }
  if (seen.empty()) {
    throw std::runtime_error(
        fmt::format("no audio device is available through {}; start a JACK or PulseAudio server, "
                    "or use 'earflow run' on files",
                    join(apis)));
  }
  const bool is_input = !wishes.input.empty() && matches(seen, true, wishes.input).empty();
  if (!is_input && !matches(seen, false, wishes.output).empty()) {
    throw std::runtime_error("the input and the output device must belong to one audio API");
  }
  throw std::runtime_error(
      fmt::format("no {} device matches {}; available: {}", is_input ? "input" : "output",
                  quote(is_input ? wishes.input : wishes.output), listing(seen, is_input)));
}

const DeviceInfo& DeviceChoice::input() const {
  if (input_) return *input_;
  throw std::runtime_error("no device has an input; play a file with -i. Outputs available: " +
                           listing(devices_, false));
}

const DeviceInfo& DeviceChoice::input_beside_output() const {
  if (input().is_named || input_->monitor_of != output().name) return *input_;
  for (const DeviceInfo& device : devices_) {
    if (device.inputs > 0 && device.monitor_of.empty() &&
        (device.api != "jack" || device.default_input))
      return device;
  }
  throw std::runtime_error(
      fmt::format("there is no microphone, and the input {} is the output's own monitor, which "
                  "would howl; play a file with -i, or name an input with --input-device: {}",
                  quote(input_->name), listing(devices_, true)));
}

bool has_output_device(const DeviceWishes& wishes) try {
  return DeviceChoice(wishes).has_output();
} catch (const std::runtime_error&) {
  return false;
}

StreamRequest found_again(StreamRequest request) {
  const auto wish = [](const DeviceInfo& device) { return device.is_named ? device.name : ""; };
  const DeviceChoice choice({request.leader().api, wish(request.input), wish(request.output)});
  const auto take = [](DeviceInfo& device, const DeviceInfo& found, bool is_input,
                       unsigned channels) {
    // A device that the user named must come back itself. The search also matches parts of names,
    // and so may have found another.
    if (device.is_named && found.name != device.name) throw std::runtime_error("it is not back");
    require_channels(found, is_input, channels);
    device = found;
  };
  const bool plays = request.output_channels > 0;
  if (plays) take(request.output, choice.output(), false, request.output_channels);
  if (request.input_channels > 0)
    take(request.input, plays ? choice.input_beside_output() : choice.input(), true,
         request.input_channels);
  return request;
}

const DeviceInfo& DeviceChoice::output() const {
  if (output_) return *output_;
  throw std::runtime_error("no device has an output. Inputs available: " + listing(devices_, true));
}

void require_rate(const DeviceInfo& device, unsigned rate) {
  if (device.rates.empty() || std::count(device.rates.begin(), device.rates.end(), rate) > 0 ||
      rate == device.preferred_rate)
    return;
  std::vector<std::string> rates;
  for (const unsigned known : device.rates) rates.push_back(std::to_string(known));
  throw std::runtime_error(fmt::format("{} does not run at {} Hz; available: {} Hz",
                                       quote(device.name), rate, join(rates, ", ")));
}

void require_channels(const DeviceInfo& device, bool is_input, unsigned channels) {
  const unsigned available = is_input ? device.inputs : device.outputs;
  if (device.api == "pulse" && channels > 2) {
    throw std::runtime_error(
        fmt::format("{} {} channels are needed, and PulseAudio would remix more than 2; use --api "
                    "alsa, or --api jack (on PipeWire, start earflow with pw-jack)",
                    channels, is_input ? "input" : "output"));
  }
  if (channels <= available) return;
  throw std::runtime_error(fmt::format("{} {} channels are needed, but {} has {} available",
                                       channels, is_input ? "input" : "output", quote(device.name),
                                       available));
}

}  // namespace earflow
