#include "export/trial.hpp"

#include <dlfcn.h>
#include <lv2/core/lv2.h>
#include <lv2/log/log.h>

#include <array>
#include <cstdio>

#include "base/text.hpp"
#include "bundle/layout.h"
#include "system/shared_library.hpp"

namespace earflow::lv2 {

std::string try_bundle(const std::filesystem::path& bundle, double rate) {
  void* entry = dlsym(open_library(bundle / BUNDLE_LOADER), "lv2_descriptor");
  const LV2_Descriptor* plugin = reinterpret_cast<LV2_Descriptor_Function>(entry)(0);
  if (plugin == nullptr) return "its code cannot be loaded";

  std::array<char, 2048> told{};
  const auto note = [](void* text, LV2_URID, const char* format, va_list values) {
    return std::vsnprintf(static_cast<char*>(text), sizeof told, format, values);
  };
  LV2_Log_Log log{told.data(), nullptr, note};
  const LV2_Feature logging{LV2_LOG__log, &log};
  const std::array<const LV2_Feature*, 2> features{&logging, nullptr};
  LV2_Handle instance = plugin->instantiate(plugin, rate, bundle.c_str(), features.data());
  if (instance != nullptr) {
    plugin->cleanup(instance);
    return "";
  }
  // The message starts with the URI.
  const std::string_view message = trim(told.data());
  return std::string(message.substr(message.find(' ') + 1));
}

}  // namespace earflow::lv2
