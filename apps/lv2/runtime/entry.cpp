// A Plugin behind LV2's C functions.
#include <fmt/format.h>
#include <lv2/core/lv2.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/logger.h>
#include <lv2/worker/worker.h>

#include <string_view>

#include "base/text.hpp"
#include "bundle/layout.h"
#include "runtime/plugin.hpp"
#include "system/installation.hpp"

namespace earflow::lv2 {
namespace {

Plugin& plugin_at(LV2_Handle handle) { return *static_cast<Plugin*>(handle); }

std::string cause_of(const std::exception& error) {
  const auto* in_graph = dynamic_cast<const GraphError*>(&error);
  return in_graph != nullptr ? in_graph->first_error().message : error.what();
}

LV2_Handle instantiate(const LV2_Descriptor* descriptor, double rate, const char* /*bundle*/,
                       const LV2_Feature* const* features) {
  // Without the host's log, this writes to standard error.
  LV2_Log_Logger logger{};
  lv2_log_logger_init(&logger,
                      static_cast<LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map)),
                      static_cast<LV2_Log_Log*>(lv2_features_data(features, LV2_LOG__log)));
  const auto warn = [logger, descriptor](const std::string& message) mutable {
    lv2_log_warning(&logger, "%s: %s\n", descriptor->URI, printable(message).c_str());
  };
  // A host that renders faster than real time does scheduled work at once, within `run`. Waiting
  // for the helper in that work makes a change land on its block. Live, it waits on another thread.
  const auto* worker =
      static_cast<const LV2_Worker_Schedule*>(lv2_features_data(features, LV2_WORKER__schedule));
  const auto on_work = [worker] {
    const std::uint32_t nothing = 0;
    if (worker != nullptr) worker->schedule_work(worker->handle, sizeof nothing, &nothing);
  };
  try {
    return new Plugin(installed_prefix(), rate, {warn, on_work});
  } catch (const std::exception& error) {
    lv2_log_error(&logger, "%s: does not start at %g Hz: %s\n", descriptor->URI, rate,
                  printable(cause_of(error)).c_str());
    return nullptr;
  }
}

const void* extension_data(const char* uri) {
  static const LV2_Worker_Interface worker{
      [](LV2_Handle handle, LV2_Worker_Respond_Function, LV2_Worker_Respond_Handle, std::uint32_t,
         const void*) {
        plugin_at(handle).wait_for_helper();
        return LV2_WORKER_SUCCESS;
      },
      [](LV2_Handle, std::uint32_t, const void*) { return LV2_WORKER_SUCCESS; }, nullptr};
  return std::string_view(uri) == LV2_WORKER__interface ? &worker : nullptr;
}

}  // namespace
}  // namespace earflow::lv2

extern "C" __attribute__((visibility("default"))) const LV2_Descriptor* earflow_lv2_descriptor(
    std::uint32_t /*index*/) try {
  using namespace earflow::lv2;
  static const std::string uri = read_shape(earflow::installed_prefix() + "/" BUNDLE_SHAPE).uri;
  static const LV2_Descriptor descriptor{
      uri.c_str(),
      instantiate,
      [](LV2_Handle handle, std::uint32_t port, void* data) {
        plugin_at(handle).connect(port, static_cast<float*>(data));
      },
      [](LV2_Handle handle) { plugin_at(handle).activate(); },
      [](LV2_Handle handle, std::uint32_t frames) { plugin_at(handle).run(frames); },
      nullptr,
      [](LV2_Handle handle) { delete &plugin_at(handle); },
      extension_data};
  return &descriptor;
} catch (const std::exception& error) {
  std::fprintf(stderr, "earflow: %s\n", error.what());
  return nullptr;
}
