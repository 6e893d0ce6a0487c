#include "live/devices/stream.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <mutex>
#include <thread>
#include <utility>

#include "base/text.hpp"
#include "live/devices/device_choice.hpp"
#include "live/devices/open_devices.hpp"

namespace earflow {
namespace {

using namespace std::chrono_literals;

constexpr auto watch_interval = 5ms;
constexpr double waking_seconds = 6;  // A device that was asleep takes a while to get going.
constexpr double lost_seconds = 2.6;  // Longer than a short suspend, and within three seconds.
constexpr double stalled_seconds = 0.3;

/// Counts only the time in which this process was running: a long gap between two looks means that
/// it was held up itself, and not the server.
double seconds_since(double& last) {
  constexpr double longest_gap = 0.1;
  const double now = steady_seconds();
  return std::min(now - std::exchange(last, now), longest_gap);
}

template <class Condition>
bool comes_true(double seconds, Condition condition) {
  for (double last = steady_seconds(); seconds > 0 && !condition(); seconds -= seconds_since(last))
    std::this_thread::sleep_for(watch_interval);
  return condition();
}

}  // namespace

/// Opens, watches and reopens the devices. Its thread shares it, and may outlive the Stream.
struct Stream::Keeper {
  explicit Keeper(StreamRequest wanted) : request(std::move(wanted)), api(request.leader().api) {}

  /// The keeper's thread.
  void run() {
    try {
      open();
    } catch (const std::runtime_error& error) {
      tell(error.what());
      is_closed = true;
      return;
    }
    for (double last = steady_seconds(); !is_closing; std::this_thread::sleep_for(watch_interval)) {
      const std::uint64_t rounds = devices ? devices->rounds() : rounds_seen;
      quiet_seconds += seconds_since(last);
      if (std::exchange(rounds_seen, rounds) != rounds) note_flow();
      is_stalled = !devices || devices->is_failing() || quiet_seconds > patience();
      try {
        is_stalled ? recover() : watch_devices();
      } catch (const std::runtime_error&) {
        std::this_thread::sleep_for(50ms);  // The server may be on its way back.
      }
    }
    close_devices();
    is_closed = true;
  }

  /// How long the stream may be quiet before it counts as stalled.
  double patience() const { return stalled_seconds + 8.0 * block_frames / request.rate; }

  void open() {
    auto opened = std::make_unique<OpenDevices>(
        request,
        [this](const float* input, float* output, std::uint32_t frames) {
          pass(input, output, frames);
        },
        patching);
    devices = std::move(opened);
    request.name = devices->name();
    if (!has_flowed) name = request.name;
    block_frames = devices->block_frames();
    latency_frames = devices->latency_frames();
    rounds_seen = 0;
    quiet_seconds = 0;
  }

  /// On the audio thread. Runs the callback, unless the gate is closed. Another thread can close it
  /// only between two calls. So a stream that cannot be stopped does no harm, and an old stream and
  /// its replacement never run the callback at once.
  void pass(const float* input, float* output, std::uint32_t frames) {
    Gate expected = Gate::open;
    if (!gate.compare_exchange_strong(expected, Gate::in_use)) return;
    const bool is_deaf = input_is_gone && input != nullptr;
    if (is_deaf) std::fill_n(const_cast<float*>(input), std::size_t{frames} * input_channels, 0.0F);
    callback(input, output, frames);
    if (output_is_gone) std::fill_n(output, std::size_t{frames} * output_channels, 0.0F);
    gate = Gate::open;
  }

  void note_flow() {
    ++signs_of_life;
    quiet_seconds = 0;
    // PulseAudio takes a few blocks before its device has woken up.
    has_flowed = has_flowed || rounds_seen > BlockStream::output_blocks + 1;
    xruns = earlier_xruns + devices->xruns();
    lost_frames = earlier_lost_frames + devices->lost_frames();
    latency_frames = devices->latency_frames();
    has_told_of_stall = false;
    const std::uint32_t period = block_frames.exchange(devices->block_frames());
    if (period != block_frames) tell_of_period(period);
  }

  void tell_of_period(std::uint32_t before) {
    tell(fmt::format("the server's period has changed from {} to {} frames; carrying on", before,
                     block_frames.load()));
  }

  void close_devices() {
    if (!devices) return;
    earlier_xruns += devices->xruns() + 1;
    earlier_lost_frames += devices->lost_frames();
    // The JACK libraries free the clients of a dead server themselves.
    if (api == "jack" && server_has_gone) std::ignore = devices.release();
    devices.reset();
    server_has_gone = false;
  }

  void recover() {
    constexpr auto time_to_resume = 100ms;
    const bool answers = !list_devices(api).empty();
    // A frozen server makes that call wait. One that does not answer at once has ended.
    server_has_gone |= !answers;
    std::this_thread::sleep_for(time_to_resume);
    if (!answers || (devices && devices->rounds() != rounds_seen)) return;
    if (devices && api != "jack" && !devices->is_failing()) {
      // It is suspended, and will go on by itself. Closing it would wait until then.
      ++signs_of_life;
      if (has_flowed && !std::exchange(has_told_of_stall, true))
        tell("the device is suspended; waiting for it");
      return;
    }
    const std::uint32_t period = block_frames;
    reopen();
    period == block_frames ? tell("the device had stopped, and was opened again")
                           : tell_of_period(period);
  }

  void reopen() {
    close_devices();
    open();
    ++signs_of_life;
  }

  /// When a device goes, the server moves the stream to another. That may join a microphone to
  /// loudspeakers, or an output to its own monitor.
  void watch_devices() {
    if (!devices->watch_wiring()) {
      reopen();
      tell("the sound server had led the output into the input; back to " + request.text());
    }
    const bool has_input = !devices->has_lost(true);
    const bool has_output = !devices->has_lost(false);
    // A JACK server that ends looks like a lost device at first. A search for devices would then
    // make the library free our client while it is in use. So wait until the stall would show.
    if (api == "jack" && !(has_input && has_output) && !input_is_gone && !output_is_gone)
      next_search = steady_seconds() + 2 * patience();
    if (!has_input && !input_is_gone.exchange(true))
      tell(fmt::format("the input {} has gone, so the input is silent until there is one again",
                       request.input.text()));
    if (!has_output && !output_is_gone.exchange(true))
      tell(fmt::format("the output {} has gone, so the sound is muted until it is back",
                       request.output.text()));
    if ((!input_is_gone && !output_is_gone) || steady_seconds() < next_search) return;

    next_search = steady_seconds() + 0.5;
    request.input.is_named |= patching.is_changed_by_user(true);
    request.output.is_named |= patching.is_changed_by_user(false);
    request = found_again(request);
    reopen();
    input_is_gone = output_is_gone = false;
    tell("going on with " + request.text());
  }

  void tell(std::string notice) {
    const std::lock_guard lock(mutex);
    notices.push_back(std::move(notice));
  }

  enum class Gate { closed, open, in_use };

  // Of the keeper's thread:
  StreamRequest request;
  Patching patching;
  std::unique_ptr<OpenDevices> devices;
  std::uint64_t rounds_seen = 0;
  double quiet_seconds = 0;
  double next_search = 0;
  std::uint64_t earlier_xruns = 0;
  std::uint64_t earlier_lost_frames = 0;
  bool server_has_gone = false;
  bool has_told_of_stall = false;

  // Shared:
  const std::string api;
  const unsigned rate = request.rate;
  const unsigned input_channels = request.input_channels;
  const unsigned output_channels = request.output_channels;
  std::string name;        // Set before the sound first flows.
  AudioCallback callback;  // Set before the gate is opened.
  std::atomic<Gate> gate = Gate::closed;
  std::atomic<bool> input_is_gone = false, output_is_gone = false;
  std::atomic<bool> has_flowed = false, is_stalled = false, is_closing = false, is_closed = false;
  std::atomic<std::uint32_t> block_frames = 0;
  std::atomic<std::uint64_t> latency_frames = 0, xruns = 0, lost_frames = 0, signs_of_life = 0;
  std::mutex mutex;
  std::vector<std::string> notices;
};

Stream::Stream(const StreamRequest& request) : keeper_(std::make_shared<Keeper>(request)) {
  std::thread([keeper = keeper_] { keeper->run(); }).detach();
  const double blocks_seconds = 16.0 * request.block_frames / request.rate;
  comes_true(waking_seconds + blocks_seconds,
             [&] { return keeper_->has_flowed || keeper_->is_closed; });
  if (keeper_->is_closed) throw std::runtime_error(take_notices().at(0));
  if (!keeper_->has_flowed) {
    close();
    throw std::runtime_error(fmt::format("no sound flows through the {} device {}", keeper_->api,
                                         request.leader().text()));
  }
  take_notices();  // What it took to get going is no news.
}

Stream::~Stream() { close(); }

void Stream::close() {
  using Gate = Keeper::Gate;
  for (Gate gate = Gate::open;
       !keeper_->gate.compare_exchange_strong(gate, Gate::closed) && gate == Gate::in_use;
       gate = Gate::open)
    std::this_thread::sleep_for(1ms);
  keeper_->is_closing = true;
  comes_true(keeper_->is_stalled ? 0.1 : 2, [&] { return keeper_->is_closed.load(); });
}

void Stream::start(AudioCallback callback) {
  keeper_->callback = std::move(callback);
  keeper_->gate = Keeper::Gate::open;
  last_check_ = steady_seconds();
}

std::string Stream::name() const { return keeper_->name; }
std::uint32_t Stream::block_frames() const { return keeper_->block_frames; }
std::uint64_t Stream::latency_frames() const { return keeper_->latency_frames; }
std::uint64_t Stream::xruns() const { return keeper_->xruns; }
std::uint64_t Stream::lost_frames() const { return keeper_->lost_frames; }
bool Stream::is_stalled() const { return keeper_->is_stalled; }

void Stream::check() {
  const double waited = seconds_since(last_check_);
  const std::uint64_t signs = keeper_->signs_of_life;
  silent_seconds_ = std::exchange(signs_seen_, signs) == signs ? silent_seconds_ + waited : 0;
  if (silent_seconds_ < lost_seconds + 2.0 * keeper_->block_frames / keeper_->rate) return;
  throw DeviceLost(fmt::format(
      "the {} device has stopped; it was unplugged, or its server ended or changed its rate",
      keeper_->api));
}

std::vector<std::string> Stream::take_notices() {
  const std::lock_guard lock(keeper_->mutex);
  return std::exchange(keeper_->notices, {});
}

}  // namespace earflow
