#include "runtime/plugin.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/peak.hpp"
#include "base/text.hpp"

namespace earflow::lv2 {
namespace {

/// How often summaries are worked out.
constexpr double metering_seconds = 0.05;
/// The graph is started over once its output has held NaNs for this long. A NaN stays in a filter
/// for good, but one from a formula may pass by itself.
constexpr double longest_not_finite_seconds = 0.1;
/// A graph that fails again at once is not started more often than this.
constexpr double retry_seconds = 1;

/// Returns the first `count` elements, and removes them from `rest`.
template <class T>
std::span<T> take_first(std::span<T>& rest, std::size_t count) {
  return std::exchange(rest, rest.subspan(count)).first(count);
}

std::vector<double> default_values(const std::vector<OfferedControl>& controls) {
  std::vector<double> values;
  for (const OfferedControl& control : controls) values.push_back(control.default_value);
  return values;
}

std::size_t meter_ports(const Shape& shape) {
  std::size_t count = 0;
  for (const Shape::Meter& meter : shape.meters) count += std::size_t{meter.channels} * meter.bands;
  return count;
}

}  // namespace

Plugin::Plugin(const std::string& bundle, double rate, Host host)
    : rate_(rate),
      host_(std::move(host)),
      builder_(bundle, rate),
      board_(default_values(builder_.controls())),
      stages_(builder_.start(nullptr)),
      reports_(meter_ports(builder_.shape()) + 1),
      helper_([this] { help(); }) {
  const Shape& shape = builder_.shape();
  ports_.resize(shape.inputs.channels() + shape.outputs.channels() + builder_.controls().size() +
                reports_.size());
  // The order is that of export/ports.hpp.
  std::span<Connection> rest = ports_;
  inputs_ = take_first(rest, shape.inputs.channels());
  outputs_ = take_first(rest, shape.outputs.channels());
  controls_ = take_first(rest, builder_.controls().size());
  report_ports_ = rest;
  heard_.resize(default_block_frames * inputs_.size());
}

void Plugin::connect(std::uint32_t port, float* data) noexcept {
  if (port < ports_.size()) ports_[port] = {data, true};
}

/// Most hosts have set the controls by now, and then the first block has nothing to wait for. Only
/// ports that were connected since the last `run` are read, since an older buffer may be gone.
void Plugin::activate() noexcept {
  if (read_controls(true) || has_run_) start_over();
  has_run_ = false;
}

bool Plugin::read_controls(bool only_new_connections) {
  bool has_changed = false;
  for (std::size_t i = 0; i < controls_.size(); ++i) {
    Connection& port = controls_[i];
    if (port.data != nullptr && (port.is_new || !only_new_connections))
      has_changed |= board_.set(i, *port.data);
    port.is_new = false;
  }
  return has_changed;
}

void Plugin::start_over() {
  needs_start_ = true;
  helper_.ask();
  helper_.wait();
  frames_not_finite_ = frames_to_retry_ = frames_to_metering_ = 0;
}

void Plugin::run(std::uint32_t frames) noexcept {
  if (read_controls(false)) has_run_ ? ask_helper() : start_over();
  has_run_ = has_run_ || frames > 0;
  for (std::uint32_t done = 0; done < frames; done += default_block_frames)
    run_block(done, std::min(default_block_frames, frames - done));

  if (!needs_start_) {
    Stage& heard = stages_->heard();
    reports_.back() = static_cast<float>(heard.played_latency());
    // The helper frees the stage that has faded out.
    const Stage* last = std::exchange(last_stage_, &heard);
    if (last != nullptr && last != &heard) helper_.ask();
  }
  for (std::size_t i = 0; i < reports_.size(); ++i) {
    if (report_ports_[i].data != nullptr) *report_ports_[i].data = reports_[i];
  }
}

void Plugin::run_block(std::uint32_t first, std::uint32_t frames) {
  const std::span<float> heard = std::span(heard_).first(frames * inputs_.size());
  for (std::size_t c = 0; c < inputs_.size(); ++c) {
    const float* samples = inputs_[c].data;
    for (std::size_t f = 0; f < frames; ++f)
      heard[f * inputs_.size() + c] = samples != nullptr ? samples[first + f] : 0;
  }
  silence_not_finite(heard);

  const std::span<const float> played = render(heard, frames);
  for (std::size_t c = 0; c < outputs_.size(); ++c) {
    float* samples = outputs_[c].data;
    for (std::size_t f = 0; f < frames && samples != nullptr; ++f)
      samples[first + f] = played.empty() ? 0 : played[f * outputs_.size() + c];
  }
}

std::span<const float> Plugin::render(std::span<const float> input, std::uint32_t frames) {
  frames_to_retry_ -= frames;
  if (needs_start_) {
    if (frames_to_retry_ > 0) return {};
    frames_to_retry_ = retry_seconds * rate_;
    ask_helper();
    return {};
  }
  try {
    Stage& stage = stages_->render(input, frames);
    read_meters(stage, frames);
    const std::span<float> played = stage.played();
    frames_not_finite_ = silence_not_finite(played) > 0 ? frames_not_finite_ + frames : 0;
    if (frames_not_finite_ < longest_not_finite_seconds * rate_) return played;
  } catch (const std::exception&) {
    failure_ = std::current_exception();
  }
  frames_not_finite_ = 0;
  needs_start_ = true;
  return {};
}

void Plugin::read_meters(Stage& stage, std::uint32_t frames) {
  const std::vector<Shape::Meter>& meters = builder_.shape().meters;
  Engine& engine = stage.runner().engine();
  frames_to_metering_ -= frames;
  if (frames_to_metering_ <= 0 && !meters.empty()) {
    frames_to_metering_ = metering_seconds * rate_;
    engine.summarise();
  }
  std::span<float> rest = reports_;
  std::size_t recorded = 0;
  for (const auto& [sink, channels, bands, is_summary] : meters) {
    const std::span<float> shown = take_first(rest, std::size_t{channels} * bands);
    const Format& format = stage.plan().sink_signal(sink).format;
    if (is_summary) {
      // At another rate, or with other values, a summary may have fewer bands than it has ports.
      const Held& held = engine.holdings().endpoint(stage.plan().graph().sinks[sink]);
      std::ranges::fill(shown, format.silence());
      for (std::size_t c = 0; c < std::min(channels, format.channels); ++c)
        std::copy_n(held.channel(c).begin(), std::min(bands, format.bands), &shown[c * bands]);
    } else if (const std::span<const float> made = stage.recorded(recorded++); !made.empty()) {
      std::ranges::copy(made.last(channels), shown.begin());
    }
    silence_not_finite(shown, format.silence());
  }
}

void Plugin::ask_helper() {
  helper_.ask();
  host_.on_work();
}

void Plugin::help() {
  const auto warn_of = [&](const auto& work) {
    try {
      work();
    } catch (const std::exception& error) {
      if (std::exchange(last_warning_, error.what()) != error.what()) host_.warn(error.what());
    }
  };
  const bool starts = needs_start_;
  warn_of([&] {
    if (starts && failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  });
  warn_of([&] {
    const auto adopt = [&](const std::vector<double>& values) {
      builder_.change(*stages_, values);
    };
    for (const auto& [control, value, reason] : board_.offer(adopt)) {
      const OfferedControl& offer = builder_.controls()[control];
      host_.warn(fmt::format("{}{} stays as it was, and does not become {}: {}",
                             offer.control.parameter, offer.label, static_cast<float>(value),
                             reason));
    }
    stages_->free_old_stages();
    if (!starts) return;
    stages_ = builder_.start(stages_.get());
    needs_start_ = false;
  });
}

}  // namespace earflow::lv2
