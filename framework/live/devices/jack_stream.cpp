#include "live/devices/jack_stream.hpp"

#include <fmt/format.h>
#include <jack/jack.h>
#include <unistd.h>

#include <algorithm>
#include <stdexcept>

#include "base/text.hpp"

namespace earflow {
namespace {

/// A longer period is handed on in pieces.
constexpr std::uint32_t most_frames = 8192;

JackStream& stream_at(void* address) { return *static_cast<JackStream*>(address); }

}  // namespace

std::string free_jack_name(const std::string& wish) {
  std::string name = wish.empty() ? "earflow" : wish;
  const JackClient asker;
  if (asker.ports_of(name, true).empty() && asker.ports_of(name, false).empty()) return name;
  if (wish.empty()) return fmt::format("earflow-{}", getpid());
  throw std::runtime_error("another JACK client has the name " + quote(name));
}

JackStream::JackStream(const StreamRequest& request, AudioCallback callback)
    : callback_(std::move(callback)),
      rate_(request.rate),
      heard_(std::size_t{most_frames} * request.input_channels),
      played_(std::size_t{most_frames} * request.output_channels),
      client_(request.name) {
  jack_client_t* client = client_.get();
  if (jack_get_sample_rate(client) != rate_)
    throw std::runtime_error("its server has another rate");
  period_frames_ = jack_get_buffer_size(client);
  inputs_ = add_ports(request.port_names(true), JackPortIsInput);
  outputs_ = add_ports(request.port_names(false), JackPortIsOutput);
  const auto on_period = [](jack_nframes_t frames, void* self) {
    stream_at(self).process(frames);
    return 0;
  };
  const auto on_rate = [](jack_nframes_t rate, void* self) {
    stream_at(self).has_other_rate_ = rate != stream_at(self).rate_;
    return 0;
  };
  const auto on_xrun = [](void* self) {
    ++stream_at(self).xruns_;
    return 0;
  };
  const auto on_shutdown = [](void* self) { stream_at(self).is_shut_out_ = true; };
  jack_set_process_callback(client, on_period, this);
  jack_set_sample_rate_callback(client, on_rate, this);
  jack_set_xrun_callback(client, on_xrun, this);
  jack_on_shutdown(client, on_shutdown, this);
  if (jack_activate(client) != 0) throw std::runtime_error("its server will not run the client");
}

JackStream::~JackStream() {
  if (is_shut_out_) client_.abandon();
}

std::vector<jack_port_t*> JackStream::add_ports(const std::vector<std::string>& names,
                                                unsigned long flags) {
  std::vector<jack_port_t*> ports;
  for (const std::string& name : names) {
    ports.push_back(
        jack_port_register(client_.get(), name.c_str(), JACK_DEFAULT_AUDIO_TYPE, flags, 0));
    if (ports.back() == nullptr)
      throw std::runtime_error("its server has no room for the port " + quote(name));
  }
  return ports;
}

void JackStream::process(std::uint32_t frames) {
  period_frames_ = frames;
  const auto buffer = [&](jack_port_t* port) {
    return static_cast<float*>(jack_port_get_buffer(port, frames));
  };
  for (std::uint32_t done = 0; done < frames; done += most_frames) {
    const std::uint32_t count = std::min(most_frames, frames - done);
    for (std::size_t c = 0; c < inputs_.size(); ++c) {
      const float* samples = buffer(inputs_[c]) + done;
      for (std::size_t f = 0; f < count; ++f) heard_[f * inputs_.size() + c] = samples[f];
    }
    // At another rate every filter would be wrong. Without callbacks, the stream counts as stalled.
    if (!has_other_rate_) callback_(heard_.data(), played_.data(), count);
    for (std::size_t c = 0; c < outputs_.size(); ++c) {
      float* samples = buffer(outputs_[c]) + done;
      for (std::size_t f = 0; f < count; ++f)
        samples[f] = has_other_rate_ ? 0 : played_[f * outputs_.size() + c];
    }
  }
}

}  // namespace earflow
