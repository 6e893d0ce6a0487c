#include "runner/runner.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "runner/whole_feed.hpp"

namespace earflow {
namespace {

/// Lets no sample through that is not finite.
class CheckedFeed final : public Feed {
 public:
  CheckedFeed(const Plan& plan, Feed& feed) : plan_(plan), feed_(feed) {}

  bool fill(Parcel& parcel) override { return feed_.fill(parcel); }

  void drain(const Parcel& parcel) override {
    const Graph& graph = plan_.graph();
    for (std::size_t sink = 0; sink < parcel.sinks.size(); ++sink) {
      const std::vector<Tray::Level>& levels = parcel.sinks[sink].levels();
      for (std::size_t channel = 0; channel < levels.size(); ++channel) {
        if (std::isfinite(levels[channel].peak)) continue;
        throw not_finite(plan_, graph.nodes[graph.sinks[sink]].inputs[0], levels[channel].bad_frame,
                         channel, levels[channel].bad_band);
      }
    }
    feed_.drain(parcel);
  }

 private:
  const Plan& plan_;
  Feed& feed_;
};

}  // namespace

/// One call of `process`.
class Runner::BlockFeed final : public Feed {
 public:
  BlockFeed(Runner& runner, std::size_t frames, std::span<const std::span<const float>> inputs,
            std::span<std::span<float>> outputs)
      : runner_(runner), frames_(frames), inputs_(inputs), outputs_(outputs) {}

  bool fill(Parcel& parcel) override {
    if (filled_ == frames_) return false;
    if (filled_ == 0) start_ = parcel.start;
    parcel.span(std::min(frames_ - filled_, parcel.capacity));
    bool any_has_ended = false;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      const std::size_t width = width_of(parcel.sources[i].format());
      const std::span<const float> rest =
          inputs_[i].subspan(std::min(filled_ * width, inputs_[i].size()));
      parcel.sources[i].set_interleaved(rest);
      std::uint64_t& end = runner_.ends_[i];
      if (end == unknown_length)
        runner_.frames_in_[i] += std::min(rest.size() / width, parcel.ticks);
      if (rest.size() < parcel.ticks * width) end = runner_.frames_in_[i];
      any_has_ended = any_has_ended || end != unknown_length;
    }
    if (any_has_ended) parcel.lengths.update(runner_.ends_);
    filled_ += parcel.ticks;
    return true;
  }

  void drain(const Parcel& parcel) override {
    for (std::size_t i = 0; i < outputs_.size(); ++i) {
      if (outputs_[i].empty()) continue;
      const Tray& tray = parcel.sinks[i];
      const std::size_t width = width_of(tray.format());
      const std::size_t before = tray.first() - parcel.clock.frames_by(start_, tray.format().rate);
      tray.get_interleaved(outputs_[i].subspan(before * width));
      if (parcel.start + parcel.ticks == start_ + frames_)
        outputs_[i] = outputs_[i].first((before + tray.frames()) * width);
    }
  }

 private:
  Runner& runner_;
  std::size_t frames_;
  std::span<const std::span<const float>> inputs_;
  std::span<std::span<float>> outputs_;
  std::size_t filled_ = 0;
  std::uint64_t start_ = 0;
};

Runner::Runner(Plan plan, const EngineOptions& options)
    : options_(options),
      engine_(std::move(plan), options),
      frames_in_(engine_.plan().graph().sources.size()),
      ends_(frames_in_.size(), unknown_length) {}

void Runner::drive(Feed& feed) {
  is_at_rest_ = false;
  CheckedFeed checked(plan(), feed);
  engine_.run(options_.watch_finite ? checked : feed);
}

RunResult Runner::drive_to_end(const Job& job, const std::vector<std::uint64_t>* ended) {
  has_ended_ = true;
  WholeFeed feed(plan(), job, ended);
  drive(feed);
  Diagnostics diagnostics;
  engine_.finish(feed.lengths(), diagnostics);
  return {feed.totals(), diagnostics.take()};
}

RunResult Runner::run(const Job& job) {
  if (!is_at_rest_ || engine_.has_glided()) reset();
  return drive_to_end(job, nullptr);
}

void Runner::process(std::size_t frames, std::span<const std::span<const float>> inputs,
                     std::span<std::span<float>> outputs) {
  for (std::span<float>& output : outputs) output = output.first(frames == 0 ? 0 : output.size());
  BlockFeed feed(*this, frames, inputs, outputs);
  drive(feed);
}

RunResult Runner::flush(const Job& job) {
  if (lengths(job.tail).ticks_to_finish() == unknown_length)
    throw std::invalid_argument("the graph's output never ends");
  return drive_to_end(job, &frames_in_);
}

void Runner::reset() {
  engine_.reset();
  std::ranges::fill(frames_in_, 0);
  std::ranges::fill(ends_, unknown_length);
  is_at_rest_ = true;
  has_ended_ = false;
}

}  // namespace earflow
