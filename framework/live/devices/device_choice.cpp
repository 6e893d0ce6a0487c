#include "live/devices/device_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

using Devices = std::vector<DeviceInfo>;

Devices of_direction(Devices devices, bool is_input) {
  std::erase_if(devices, [&](const DeviceInfo& device) {
    return (is_input ? device.inputs : device.outputs) == 0;
  });
  return devices;
}

/// The devices that `wish` could mean. With no wish the default beats the rest. Otherwise an id
/// beats a whole name, that a part of a name, and that a part of an id.
Devices matches(const Devices& devices, bool is_input, const std::string& wish) {
  const auto is_part_of = [&](const std::string& text) {
    return lower_case(text).find(lower_case(wish)) != std::string::npos;
  };
  const auto fit = [&](const DeviceInfo& device) {
    if (wish.empty()) return (is_input ? device.default_input : device.default_output) ? 2 : 1;
    if (device.id == wish) return 4;
    if (lower_case(device.name) == lower_case(wish)) return 3;
    if (is_part_of(device.name)) return 2;
    return is_part_of(device.id) ? 1 : 0;
  };
  Devices found = of_direction(devices, is_input);
  int best = 1;
  for (const DeviceInfo& device : found) best = std::max(best, fit(device));
  std::erase_if(found, [&](const DeviceInfo& device) { return fit(device) < best; });
  return found;
}

std::string listing(const Devices& devices, bool is_input) {
  std::vector<std::string> names;
  for (const DeviceInfo& device : of_direction(devices, is_input))
    names.push_back(fmt::format("{} ({})", device.text(), device.api));
  return names.empty() ? "none" : join(names, ", ");
}

std::optional<DeviceInfo> pick(const Devices& devices, bool is_input, const std::string& wish) {
  Devices found = matches(devices, is_input, wish);
  if (found.size() > 1 && !wish.empty()) {
    throw std::runtime_error(
        fmt::format("{} matches several devices: {}{}", quote(wish), listing(found, is_input),
                    found[0].name == found[1].name ? "; give the id that stands in brackets" : ""));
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
    if (!wishes.connects && !devices_.empty()) {
      input_ = output_ = no_device(devices_[0].preferred_rate);
      return;
    }
    input_ = pick(devices_, true, wishes.input);
    output_ = pick(devices_, false, wishes.output);
    if (!devices_.empty() && (input_ || wishes.input.empty()) && (output_ || wishes.output.empty()))
      return;
    seen.insert(seen.end(), devices_.begin(), devices_.end());
  }
  if (seen.empty()) {
    throw std::runtime_error(fmt::format(
        "no audio device is available through {}; start a {}, or use 'earflow run' on files",
        join(apis),
        apis == std::vector<std::string>{"jack"}
            ? "JACK server or, on PipeWire, start earflow with pw-jack"
            : "JACK or PulseAudio server"));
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

const DeviceInfo& DeviceChoice::output() const {
  if (output_) return *output_;
  throw std::runtime_error("no device has an output. Inputs available: " + listing(devices_, true));
}

void DeviceChoice::avoid_loop() {
  if (!input().hears(output())) return;
  if (!input().is_named) {
    input_ = microphone();
  } else if (!output().is_named) {
    output_ = other_output();
  }
}

DeviceInfo DeviceChoice::microphone() const {
  for (const DeviceInfo& device : devices_) {
    if (device.inputs > 0 && device.monitor_of.empty() &&
        (device.api != "jack" || device.default_input))
      return device;
  }
  throw std::runtime_error(
      fmt::format("there is no microphone, and the input {} is the output's own monitor, which "
                  "would howl; play a file with -i, or name an input with --input-device: {}",
                  input_->text(), listing(devices_, true)));
}

DeviceInfo DeviceChoice::other_output() const {
  Devices others = of_direction(devices_, false);
  std::erase_if(others, [&](const DeviceInfo& device) { return input_->hears(device); });
  if (others.size() == 1) return others[0];
  throw std::runtime_error(
      fmt::format("the default output {} feeds the input {}, so the sound would loop; name another "
                  "with --output-device: {}",
                  output_->text(), input_->text(), listing(others, false)));
}

bool has_output_device(const DeviceWishes& wishes) try {
  return DeviceChoice(wishes).has_output();
} catch (const std::runtime_error&) {
  return false;
}

StreamRequest found_again(StreamRequest request) {
  const auto wish = [](const DeviceInfo& device) { return device.is_named ? device.id : ""; };
  DeviceChoice choice({request.leader().api, wish(request.input), wish(request.output)});
  if (request.device_channels(true) > 0 && request.device_channels(false) > 0) choice.avoid_loop();
  for (const bool is_input : {false, true}) {
    if (request.device_channels(is_input) == 0) continue;
    DeviceInfo& device = is_input ? request.input : request.output;
    const DeviceInfo& found = is_input ? choice.input() : choice.output();
    // A device that the user named must come back itself. The search also matches parts of names,
    // and so may have found another. On JACK it may have found this very client.
    if ((device.is_named && found.id != device.id) ||
        (found.api == "jack" && found.id == request.name))
      throw std::runtime_error("it is not back");
    require_channels(found, is_input, request.device_channels(is_input));
    device = found;
  }
  return request;
}

void require_rate(const DeviceInfo& device, unsigned rate) {
  if (device.rates.empty() || std::count(device.rates.begin(), device.rates.end(), rate) > 0 ||
      rate == device.preferred_rate)
    return;
  std::vector<std::string> rates;
  for (const unsigned known : device.rates) rates.push_back(std::to_string(known));
  throw std::runtime_error(fmt::format("{} does not run at {} Hz; available: {} Hz",
                                       device.name.empty() ? "the JACK server" : quote(device.name),
                                       rate, join(rates, ", ")));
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
