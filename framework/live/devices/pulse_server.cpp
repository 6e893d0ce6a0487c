#include "live/devices/pulse_server.hpp"

#include <pulse/pulseaudio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <utility>
#include <vector>

namespace earflow {

struct PulseServer::State {
  struct Device : DeviceInfo {
    std::uint32_t index;  ///< Among the inputs, or among the outputs.
    std::string link;
  };
  struct Stream {
    bool is_input;
    bool is_own;
    std::uint32_t index;
    std::uint32_t device;
    std::string link;
  };
  struct Listing {
    /// Null while the server has not placed the stream.
    const Device* place_of(const Stream& stream) const {
      const auto device = std::ranges::find_if(devices, [&](const Device& one) {
        return one.index == stream.device && (one.inputs > 0) == stream.is_input;
      });
      return device != devices.end() ? &*device : nullptr;
    }

    /// A filter is an output that plays into another, so the monitor of that hears both.
    void follow_filters(Device& monitor) const {
      for (std::size_t known = 0; known != monitor.monitor_of.size();) {
        known = monitor.monitor_of.size();
        for (const Stream& stream : streams) {
          const Device* place = place_of(stream);
          if (stream.link.empty() || place == nullptr || !monitor.hears(*place)) continue;
          for (const Device& filter : devices) {
            if (filter.outputs > 0 && filter.link == stream.link && !monitor.hears(filter))
              monitor.monitor_of.push_back(filter.id);
          }
        }
      }
    }

    std::string default_input, default_output;
    std::vector<Device> devices;
    std::vector<Stream> streams;
  };

  State() {
    pa_context_set_subscribe_callback(
        context.get(),
        [](pa_context*, pa_subscription_event_type_t, std::uint32_t, void* self) {
          static_cast<State*>(self)->is_stale = true;
        },
        this);
    pa_context_connect(context.get(), nullptr, PA_CONTEXT_NOFLAGS, nullptr);
    if (!run_until([&] { return is_ready(); })) return;
    const auto events = static_cast<pa_subscription_mask_t>(
        PA_SUBSCRIPTION_MASK_SINK | PA_SUBSCRIPTION_MASK_SOURCE | PA_SUBSCRIPTION_MASK_SINK_INPUT |
        PA_SUBSCRIPTION_MASK_SOURCE_OUTPUT);
    if (finish(pa_context_subscribe(context.get(), events, nullptr, nullptr))) refresh();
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

  static std::string text(const char* pointer) { return pointer != nullptr ? pointer : ""; }

  /// A program in another container may have this one's process id, but hardly its name too.
  static std::string own_program() {
    std::array<char, 256> name{};
    return text(pa_get_binary_name(name.data(), name.size()));
  }

  /// What a filter's device has in common with the stream by which it plays on, or "".
  template <class Info>
  static std::string link_of(const Info& info) {
    if (const char* group = pa_proplist_gets(info.proplist, "node.link-group")) return group;
    return info.owner_module != PA_INVALID_INDEX ? std::to_string(info.owner_module) : "";
  }

  /// `Info` is that of a sink or a source.
  template <class Info>
  static void add_device(pa_context* /*context*/, const Info* info, int end, void* to) {
    if (end != 0) return;
    Listing& found = *static_cast<Listing*>(to);
    // The server takes any rate.
    Device device{{.api = "pulse",
                   .name = text(pa_proplist_gets(info->proplist, PA_PROP_DEVICE_DESCRIPTION)),
                   .preferred_rate = info->sample_spec.rate,
                   .id = info->name},
                  info->index,
                  link_of(*info)};
    if constexpr (std::is_same_v<Info, pa_source_info>) {
      device.inputs = info->sample_spec.channels;
      device.default_input = device.id == found.default_input;
      if (info->monitor_of_sink_name != nullptr) device.monitor_of = {info->monitor_of_sink_name};
    } else {
      device.outputs = info->sample_spec.channels;
      device.default_output = device.id == found.default_output;
    }
    if (device.name.empty()) device.name = device.id;
    found.devices.push_back(std::move(device));
  }

  /// `Info` is that of a stream that plays or records.
  template <class Info>
  static void add_stream(pa_context* /*context*/, const Info* info, int end, void* to) {
    if (end != 0) return;
    const bool is_own =
        text(pa_proplist_gets(info->proplist, PA_PROP_APPLICATION_PROCESS_ID)) ==
            std::to_string(getpid()) &&
        text(pa_proplist_gets(info->proplist, PA_PROP_APPLICATION_PROCESS_BINARY)) == own_program();
    std::vector<Stream>& streams = static_cast<Listing*>(to)->streams;
    if constexpr (std::is_same_v<Info, pa_source_output_info>) {
      streams.push_back({true, is_own, info->index, info->source, ""});
    } else {
      streams.push_back({false, is_own, info->index, info->sink, link_of(*info)});
    }
  }

  void refresh() {
    const auto add_defaults = [](pa_context*, const pa_server_info* server, void* to) {
      if (server == nullptr) return;
      static_cast<Listing*>(to)->default_input = text(server->default_source_name);
      static_cast<Listing*>(to)->default_output = text(server->default_sink_name);
    };
    is_stale = false;
    Listing found;
    pa_context* server = context.get();
    has_answered = finish(pa_context_get_server_info(server, add_defaults, &found)) &&
                   finish(pa_context_get_sink_info_list(server, add_device, &found)) &&
                   finish(pa_context_get_source_info_list(server, add_device, &found)) &&
                   finish(pa_context_get_sink_input_info_list(server, add_stream, &found)) &&
                   finish(pa_context_get_source_output_info_list(server, add_stream, &found));
    if (!has_answered) return;
    for (Device& device : found.devices) found.follow_filters(device);
    listing = std::move(found);
  }

  void catch_up() {
    while (is_ready() && pa_mainloop_iterate(loop.get(), 0, nullptr) > 0) {
    }
    if (is_ready() && (is_stale || !has_answered)) refresh();
  }

  const Stream* own_stream(bool is_input) const {
    const auto stream = std::ranges::find_if(
        listing.streams, [&](const Stream& one) { return one.is_own && one.is_input == is_input; });
    return stream != listing.streams.end() ? &*stream : nullptr;
  }

  /// The device that this process's stream of a direction is on, or null.
  const Device* place_of(bool is_input) const {
    const Stream* stream = own_stream(is_input);
    return stream != nullptr ? listing.place_of(*stream) : nullptr;
  }

  bool place_stream(bool is_input, const std::string& id) {
    const auto is_placed = [&] {
      refresh();
      return place_of(is_input) != nullptr;
    };
    // PipeWire places it a moment later. A move to the default device would make it follow the
    // default, so it is moved only if it has to be.
    if (!run_until(is_placed) || place_of(is_input)->id == id) return true;
    const auto move =
        is_input ? pa_context_move_source_output_by_name : pa_context_move_sink_input_by_name;
    finish(move(context.get(), own_stream(is_input)->index, id.c_str(), nullptr, nullptr));
    return run_until([&] { return is_placed() && place_of(is_input)->id == id; });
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
  Listing listing;
};

PulseServer::PulseServer() : state_(std::make_unique<State>()) {}
PulseServer::~PulseServer() = default;

std::vector<DeviceInfo> PulseServer::devices() const {
  return {state_->listing.devices.begin(), state_->listing.devices.end()};
}

bool PulseServer::has(const DeviceInfo& device) {
  state_->catch_up();
  return std::ranges::any_of(state_->listing.devices, [&](const DeviceInfo& one) {
    return one.id == device.id && (one.inputs > 0) == (device.inputs > 0);
  });
}

bool PulseServer::place_streams(const StreamRequest& request) {
  return std::ranges::all_of(std::array{false, true}, [&](bool is_input) {
    return request.channels(is_input) == 0 ||
           state_->place_stream(is_input, request.device(is_input).id);
  });
}

bool PulseServer::has_made_loop(const StreamRequest& request) {
  state_->catch_up();
  const State::Device* input = state_->place_of(true);
  const State::Device* output = state_->place_of(false);
  return input != nullptr && output != nullptr && input->hears(*output) &&
         (input->id != request.input.id || output->id != request.output.id);
}

}  // namespace earflow
