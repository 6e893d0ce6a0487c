#include "runner/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "base/peak.hpp"
#include "base/text.hpp"
#include "plugin/advice.hpp"
#include "runner/rereader.hpp"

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

/// Silences and counts the samples that are not finite, on their way in and on their way out.
class MutingFeed final : public Feed {
 public:
  MutingFeed(Feed& feed, std::atomic<std::uint64_t>& count) : feed_(feed), count_(count) {}

  bool fill(Parcel& parcel) override {
    if (!feed_.fill(parcel)) return false;
    mute(parcel.sources);
    return true;
  }

  void drain(const Parcel& parcel) override {
    mute(parcel.sinks);
    feed_.drain(parcel);
  }

 private:
  void mute(const std::vector<Tray>& trays) {
    for (const Tray& tray : trays) count_ += tray.mute_not_finite();
  }

  Feed& feed_;
  std::atomic<std::uint64_t>& count_;
};

/// A generator without a length would give a summary as much as the rest of the graph happens to
/// run.
void require_lengths(const Plan& plan) {
  const Lengths lengths(plan);
  const auto is_endless = [&](const Connection& from) {
    return lengths.is_endless(plan.signal(from));
  };
  for (const std::size_t index : plan.graph().order) {
    const GraphNode& node = plan.graph().nodes[index];
    const PlannedNode& planned = plan.node(index);
    if (planned.manner == Manner::whole
            ? std::ranges::any_of(node.inputs, is_endless)
            : planned.needs_length() && lengths.of_input(index) == EARFLOW_AS_LONG_AS_JOINED) {
      Diagnostics().fatal(node.position,
                          fmt::format("node {} needs all of its input, but that has no length{}",
                                      quote(node.name), advice("length_missing")));
    }
  }
}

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
      const Tray& tray = parcel.sinks[i];
      if (outputs_[i].empty() || tray.format().is_summary()) continue;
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

/// One call of `process_planar`.
class Runner::PlanarFeed final : public Feed {
 public:
  PlanarFeed(std::size_t frames, std::span<const float* const> inputs,
             std::span<float* const> outputs, std::span<std::size_t> written)
      : frames_(frames), inputs_(inputs), outputs_(outputs), written_(written) {}

  bool fill(Parcel& parcel) override {
    if (filled_ == frames_) return false;
    if (filled_ == 0) start_ = parcel.start;
    parcel.span(std::min(frames_ - filled_, parcel.capacity));
    auto input = inputs_.begin();
    for (const Tray& tray : parcel.sources) {
      for (std::uint32_t c = 0; c < tray.format().channels; ++c) {
        const std::span<float> room = tray.channel(c);
        std::copy_n(*input++ + filled_ * tray.format().bands, room.size(), room.begin());
      }
    }
    filled_ += parcel.ticks;
    return true;
  }

  void drain(const Parcel& parcel) override {
    auto output = outputs_.begin();
    for (std::size_t i = 0; i < parcel.sinks.size(); ++i) {
      const Tray& tray = parcel.sinks[i];
      const std::size_t before = tray.first() - parcel.clock.frames_by(start_, tray.format().rate);
      for (std::uint32_t c = 0; c < tray.format().channels; ++c)
        std::ranges::copy(tray.channel(c), *output++ + before * tray.format().bands);
      if (i < written_.size()) written_[i] = before + tray.frames();
    }
  }

 private:
  std::size_t frames_;
  std::span<const float* const> inputs_;
  std::span<float* const> outputs_;
  std::span<std::size_t> written_;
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
  MutingFeed muting(feed, muted_);
  engine_.run(options_.mute_not_finite ? muting : options_.watch_finite ? checked : feed);
}

std::uint64_t Runner::drive_pass(const Job& job, WholeFeed::Pass pass, RunResult& result) {
  const std::size_t passes = pass.index + 1;
  has_ended_ = true;
  WholeFeed feed(plan(), job, std::move(pass), result.sinks);
  drive(feed);
  const auto poll = [&] {
    if (job.progress) job.progress(feed.ticks_done());
  };
  Diagnostics diagnostics;
  engine_.conclude(passes, feed.lengths(), poll, diagnostics);
  std::ranges::move(diagnostics.take(), std::back_inserter(result.warnings));
  return feed.ticks_done();
}

/// Reads the sources that are summaries, and makes what follows from those alone.
void Runner::take_summaries(const Job& job, RunResult& result) {
  for (std::size_t i = 0; i < job.sources.size(); ++i) {
    const Format& format = plan().source_format(i);
    if (!format.is_summary()) continue;
    std::vector<float> values(width_of(format));
    job.sources[i](values);
    const Held& held = engine_.holdings().endpoint(plan().graph().sources[i]);
    for (std::size_t c = 0; c < format.channels; ++c)
      std::copy_n(&values[c * format.bands], format.bands, held.channel(c).begin());
  }
  Diagnostics diagnostics;
  engine_.conclude(0, Lengths(plan()), {}, diagnostics);
  result.warnings = diagnostics.take();
}

void Runner::read_summary(std::size_t sink, std::span<float> values) const {
  const Format& format = plan().sink_signal(sink).format;
  const Held& held = engine_.holdings().endpoint(plan().graph().sinks[sink]);
  for (std::size_t c = 0; c < format.channels; ++c)
    std::ranges::copy(held.channel(c), &values[c * format.bands]);
}

void Runner::give_summaries(const Job& job, RunResult& result) const {
  for (std::size_t sink = 0; sink < result.sinks.size(); ++sink) {
    const Format& format = plan().sink_signal(sink).format;
    if (!format.is_summary()) continue;
    std::vector<float> values(width_of(format));
    read_summary(sink, values);
    if (job.sinks[sink]) job.sinks[sink](values);
    result.sinks[sink] = {1, format.decibels ? std::ranges::max(values) : peak(values), values};
  }
}

RunResult Runner::run(const Job& job) {
  require_lengths(plan());
  if (!is_at_rest_ || engine_.has_glided()) reset();
  is_at_rest_ = false;
  // Also after a failure, so that a runner which waits for its next job holds little memory.
  const auto release = [](Engine* engine) { engine->release_whole_signals(); };
  const std::unique_ptr<Engine, decltype(release)> releaser(&engine_, release);

  RunResult result{std::vector<SinkTotals>(job.sinks.size())};
  take_summaries(job, result);
  Rereader sources(plan(), job);
  std::uint64_t ticks = 0;
  for (std::size_t pass = 0; pass < plan().passes(); ++pass) {
    if (pass > 0) engine_.reset(pass);
    ticks = drive_pass(job,
                       {.index = pass,
                        .sources = sources.readers_for(pass),
                        .lengths = engine_.holdings().lengths(pass, job.tail),
                        .ticks_before = ticks},
                       result);
  }
  give_summaries(job, result);
  return result;
}

void Runner::process(std::size_t frames, std::span<const std::span<const float>> inputs,
                     std::span<std::span<float>> outputs) {
  for (std::span<float>& output : outputs) output = output.first(frames == 0 ? 0 : output.size());
  BlockFeed feed(*this, frames, inputs, outputs);
  drive(feed);
  bool is_summarised = false;
  for (std::size_t sink = 0; sink < outputs.size(); ++sink) {
    const Format& format = plan().sink_signal(sink).format;
    if (outputs[sink].empty() || !format.is_summary()) continue;
    if (!std::exchange(is_summarised, true)) engine_.summarise();
    outputs[sink] = outputs[sink].first(width_of(format));
    read_summary(sink, outputs[sink]);
  }
}

void Runner::process_planar(std::size_t frames, std::span<const float* const> inputs,
                            std::span<float* const> outputs, std::span<std::size_t> written) {
  std::ranges::fill(written, 0);
  PlanarFeed feed(frames, inputs, outputs, written);
  drive(feed);
  for (std::uint64_t& count : frames_in_) count += frames;
  bool is_summarised = false;
  for (std::size_t sink = 0; sink < plan().graph().sinks.size() && frames > 0; ++sink) {
    const Format& format = plan().sink_signal(sink).format;
    const std::span<float* const> channels = outputs.first(format.channels);
    outputs = outputs.subspan(format.channels);
    if (!format.is_summary()) continue;
    if (!std::exchange(is_summarised, true)) engine_.summarise();
    const Held& held = engine_.holdings().endpoint(plan().graph().sinks[sink]);
    for (std::size_t c = 0; c < channels.size(); ++c)
      std::ranges::copy(held.channel(c), channels[c]);
    if (sink < written.size()) written[sink] = 1;
  }
}

RunResult Runner::flush(const Job& job) {
  if (lengths(job.tail).ticks_to_finish() == unknown_length)
    throw std::invalid_argument("the graph's output never ends");
  WholeFeed::Pass rest{
      .index = 0, .sources = {}, .lengths = Lengths(plan(), job.tail), .is_flush = true};
  for (std::size_t i = 0; i < frames_in_.size(); ++i)
    rest.sources.emplace_back(frames_in_[i], plan().source_format(i));
  RunResult result{std::vector<SinkTotals>(job.sinks.size())};
  drive_pass(job, std::move(rest), result);
  give_summaries(job, result);
  return result;
}

void Runner::reset(std::optional<std::uint64_t> seed) {
  engine_.reset(0, seed);
  std::ranges::fill(frames_in_, 0);
  std::ranges::fill(ends_, unknown_length);
  is_at_rest_ = true;
  has_ended_ = false;
}

}  // namespace earflow
