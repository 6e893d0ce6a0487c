#include "live/devices/pulse_stream.hpp"

#include <pthread.h>
#include <pulse/error.h>
#include <pulse/simple.h>

#include <span>
#include <stdexcept>
#include <utility>

namespace earflow {

PulseStream::PulseStream(const StreamRequest& request, bool is_input, AudioCallback callback)
    : BlockStream(request.block_frames, std::move(callback)),
      is_input_(is_input),
      block_(std::size_t{block_frames_} * request.channels(is_input)),
      connection_(nullptr, pa_simple_free) {
  constexpr std::uint32_t any = UINT32_MAX;
  const auto bytes = static_cast<std::uint32_t>(std::span(block_).size_bytes());
  const pa_sample_spec samples{PA_SAMPLE_FLOAT32NE, request.rate,
                               static_cast<std::uint8_t>(request.channels(is_input))};
  const pa_buffer_attr buffers{.maxlength = is_input ? any : output_blocks * bytes,
                               .tlength = any,
                               .prebuf = any,
                               .minreq = any,
                               .fragsize = bytes};
  int error = 0;
  connection_.reset(pa_simple_new(
      nullptr, request.name.empty() ? "earflow" : request.name.c_str(),
      is_input ? PA_STREAM_RECORD : PA_STREAM_PLAYBACK, request.device(is_input).id.c_str(),
      is_input ? "Record" : "Playback", &samples, nullptr, &buffers, &error));
  if (!connection_) throw std::runtime_error(pa_strerror(error));
}

PulseStream::~PulseStream() {
  is_closing_ = true;
  if (thread_.joinable()) thread_.join();
}

void PulseStream::start() {
  thread_ = std::thread([this] {
    const sched_param priority{real_time_priority};
    pthread_setschedparam(pthread_self(), SCHED_RR, &priority);  // It does without, if refused.
    while (!is_closing_ && !has_failed_) has_failed_ = !exchange_block();
  });
}

bool PulseStream::exchange_block() {
  const std::size_t bytes = std::span(block_).size_bytes();
  if (!is_input_) {
    callback_(nullptr, block_.data(), block_frames_);
    return pa_simple_write(connection_.get(), block_.data(), bytes, nullptr) == 0;
  }
  if (pa_simple_read(connection_.get(), block_.data(), bytes, nullptr) != 0) return false;
  callback_(block_.data(), nullptr, block_frames_);
  return true;
}

}  // namespace earflow
