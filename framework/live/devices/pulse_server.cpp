#include "live/devices/pulse_server.hpp"

#include <pulse/pulseaudio.h>

#include <chrono>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace earflow {

struct PulseServer::State {
  struct Device {
    std::string name;
    std::uint32_t sink;  ///< Its own index or, for an input, that of the sink that it monitors.
  };

  State() {
    pa_context_set_subscribe_callback(
        context.get(),
        [](pa_context*, pa_subscription_event_type_t event, std::uint32_t, void* self) {
          static_cast<State*>(self)->is_stale |=
              (event & PA_SUBSCRIPTION_EVENT_TYPE_MASK) != PA_SUBSCRIPTION_EVENT_CHANGE;
        },
        this);
    pa_context_connect(context.get(), nullptr, PA_CONTEXT_NOFLAGS, nullptr);
    if (!run_until([&] { return is_ready(); })) return;
    const auto devices = static_cast<pa_subscription_mask_t>(PA_SUBSCRIPTION_MASK_SINK |
                                                             PA_SUBSCRIPTION_MASK_SOURCE);
    if (finish(pa_context_subscribe(context.get(), devices, nullptr, nullptr))) refresh();
  }

  bool is_ready() const { return pa_context_get_state(context.get()) == PA_CONTEXT_READY; }

  template <class Condition>
  bool run_until(Condition condition) {
    constexpr int slice_microseconds = 20000;
    const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(1);
    while (!condition()) {
      if (!PA_CONTEXT_IS_GOOD(pa_context_get_state(context.get())) ||
          std::chrono::steady_clock::now() > end)
        return false;
      pa_mainloop_prepare(loop.get(), slice_microseconds);
      pa_mainloop_poll(loop.get());
      pa_mainloop_dispatch(loop.get());
    }
    return true;
  }

  bool finish(pa_operation* operation) {
    if (operation == nullptr) return false;
    const bool done =
        run_until([&] { return pa_operation_get_state(operation) == PA_OPERATION_DONE; });
    if (!done) pa_operation_cancel(operation);
    pa_operation_unref(operation);
    return done;
  }

  static std::string name_of(const pa_proplist* properties) {
    const char* name = pa_proplist_gets(properties, PA_PROP_DEVICE_DESCRIPTION);
    return name != nullptr ? name : "";
  }

  void refresh() {
    using Devices = std::vector<Device>;
    const auto add_sink = [](pa_context*, const pa_sink_info* sink, int end, void* list) {
      if (end == 0) static_cast<Devices*>(list)->push_back({name_of(sink->proplist), sink->index});
    };
    const auto add_source = [](pa_context*, const pa_source_info* source, int end, void* list) {
      if (end == 0)
        static_cast<Devices*>(list)->push_back(
            {name_of(source->proplist), source->monitor_of_sink});
    };
    is_stale = false;
    Devices sinks;
    Devices sources;
    has_answered = finish(pa_context_get_sink_info_list(context.get(), add_sink, &sinks)) &&
                   finish(pa_context_get_source_info_list(context.get(), add_source, &sources));
    if (!has_answered) return;
    outputs = std::move(sinks);
    inputs = std::move(sources);
  }

  static void close(pa_context* connection) {
    pa_context_disconnect(connection);
    pa_context_unref(connection);
  }

  std::unique_ptr<pa_mainloop, void (*)(pa_mainloop*)> loop{pa_mainloop_new(), pa_mainloop_free};
  std::unique_ptr<pa_context, void (*)(pa_context*)> context{
      pa_context_new(pa_mainloop_get_api(loop.get()), "earflow"), close};
  bool has_answered = false;
  bool is_stale = false;
  std::vector<Device> inputs;
  std::vector<Device> outputs;
};

PulseServer::PulseServer() : state_(std::make_unique<State>()) {}
PulseServer::~PulseServer() = default;

bool PulseServer::is_connected() const { return state_->has_answered; }

std::string PulseServer::monitored_by(const std::string& input) const {
  const std::optional<std::size_t> source = find_name(state_->inputs, input);
  for (const State::Device& output : state_->outputs) {
    if (source && output.sink == state_->inputs[*source].sink) return output.name;
  }
  return "";
}

bool PulseServer::has(const DeviceInfo& device, bool is_input) {
  while (state_->is_ready() && pa_mainloop_iterate(state_->loop.get(), 0, nullptr) > 0) {
  }
  if (state_->is_ready() && (state_->is_stale || !state_->has_answered)) state_->refresh();
  return find_name(is_input ? state_->inputs : state_->outputs, device.name).has_value();
}

}  // namespace earflow
