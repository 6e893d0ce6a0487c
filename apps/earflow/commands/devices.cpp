#include <fmt/format.h>

#include "base/text.hpp"
#include "live/devices/device_choice.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"

namespace earflow::app {
namespace {

std::string device_text(const DeviceInfo& device) {
  const auto side = [](unsigned channels, bool is_default, const char* word) {
    return fmt::format("{} {}{}", channels, word, is_default && channels > 0 ? " (default)" : "");
  };
  const std::string id = device.id == device.name ? "" : " [" + device.id + "]";
  return wrap(fmt::format("{:<6} {}{}", device.api, device.name, id), 0, 7) +
         fmt::format("\n       {}, {}, {} Hz{}\n", side(device.inputs, device.default_input, "in"),
                     side(device.outputs, device.default_output, "out"), device.preferred_rate,
                     device.monitor_of.empty() ? "" : "; the input is a monitor");
}

class DevicesCommand final : public Command {
 public:
  Usage usage() override {
    return {"devices",
            "List the sound cards",
            {{"--api", "NAME", "Only jack, pulse or alsa", &api_}},
            {"earflow devices"}};
  }

  int run() override {
    silence_audio_libraries();
    const std::vector<std::string> apis = apis_named(api_);
    std::string text;
    for (const std::string& api : apis) {
      for (const DeviceInfo& device : list_devices(api)) text += device_text(device);
    }
    if (text.empty()) print_note("no audio device is available through " + join(apis));
    print_data(text);
    return success;
  }

 private:
  std::string api_;
};

}  // namespace

std::unique_ptr<Command> devices_command() { return std::make_unique<DevicesCommand>(); }

}  // namespace earflow::app
