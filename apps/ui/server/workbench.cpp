#include "server/workbench.hpp"

#include <algorithm>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "engine/lengths.hpp"
#include "graph/changes.hpp"
#include "graph/source_text.hpp"
#include "graph/tap.hpp"
#include "runner/ends.hpp"

namespace earflow::app {

namespace {

std::vector<SharedAudio> audio_for(const Graph& graph, const Recording& recording,
                                   bool is_shipped) {
  std::vector<SharedAudio> sources;
  for (const std::string& file : source_files(graph)) {
    const bool wants_noise =
        is_shipped && graph.nodes[graph.sources[sources.size()]].name == "noise";
    sources.push_back(!file.empty()
                          ? read_recording(file, file, graph.stated_rate(sources.size())).audio
                      : wants_noise ? noise_like(*recording.audio)
                                    : recording.audio);
  }
  return sources;
}

}  // namespace

Workbench::Workbench(std::string name, const Graph& graph, std::optional<Recording> recording,
                     const Options& options)
    : Controlled(graph),
      name_(std::move(name)),
      facilities_(options.session.facilities),
      may_listen_(options.may_listen),
      playback_(options.session) {
  try {
    start(graph, recording ? *recording : built_in_recording(2), name_);
  } catch (const GraphError&) {
    if (recording) throw;
    start(graph, built_in_recording(1), name_);  // Some graphs take mono only.
  }
}

void Workbench::make_plan(const Graph& graph, const std::vector<SharedAudio>& sources) {
  std::vector<Format> formats;
  for (const SharedAudio& source : sources) formats.push_back(source->format());
  Diagnostics kept_in_plan;
  plan_ = Plan(graph, formats, {.facilities = facilities_, .earlier = plan_ ? &*plan_ : nullptr},
               kept_in_plan);
  const double rate = plan_->sink_signal(0).format.rate;
  const std::uint64_t frames = Lengths(*plan_).of_sink(0);
  generated_seconds_ =
      rate > 0 && frames != unknown_length ? static_cast<double>(frames) / rate : 0;
}

void Workbench::start(const Graph& graph, Recording recording, const std::string& name) {
  for (const std::string& file : source_files(graph)) {
    if (facilities_.on_read && !file.empty()) facilities_.on_read(file, file);
  }
  std::vector<SharedAudio> sources = audio_for(graph, recording, shipped_graph(name).has_value());
  make_plan(graph, sources);
  sources_ = std::move(sources);
  recording_ = std::move(recording);
  heard_sink_ = graph.nodes[graph.sinks[playable_sink(*plan_).value_or(0)]].name;
  ++revision_;
  playback_.open(heard(), sources_);
}

bool Workbench::hears_output() const {
  const Signal& signal = plan_->signal(find_signal(plan_->graph(), heard_sink_));
  return is_audio(signal.format) && signal.first_pass == 0;
}

Playback::Heard Workbench::heard() const {
  const Graph& graph = plan_->graph();
  Connection from = find_signal(graph, heard_sink_);
  if (!hears_output())
    from = {graph.sources.empty() ? graph.order[0] : graph.sources[fed_source(graph)], 0, 0, {}};
  const Position& here = graph.position;
  std::vector<AddedNode> ending{
      {"resample", {{"rate", here, {Value::Kind::scalar, here, "input"}}}}};
  if (plan_->signal(from).format.channels > 2) ending.push_back(selection({0, 1}));
  return {tap(graph, from, ending), *plan_, hears_output()};
}

bool Workbench::adopt(const Graph& graph, Diagnostics& diagnostics) {
  const bool is_live = live_difference(plan_->graph(), graph).has_value();
  const std::vector<std::string> files = source_files(graph);
  const bool may_be_rewritten =
      graph.edition != plan_->graph().edition && !std::ranges::all_of(files, &std::string::empty);
  if (files != source_files(plan_->graph()) || may_be_rewritten ||
      !find_name(graph.nodes, heard_sink_)) {
    start(graph, recording_, name_);
    return false;
  }
  is_live ? void(plan_->glide_to(graph, diagnostics)) : make_plan(graph, sources_);
  ++revision_;
  playback_.follow(heard());
  return is_live;
}

void Workbench::tune(Tuning next, const std::string& what) {
  constexpr std::size_t most_undone = 100;
  constexpr std::chrono::milliseconds one_gesture(700);
  Tuning before = tuning();
  const bool goes_on = !what.empty() && what == last_changed_ &&
                       std::chrono::steady_clock::now() - last_change_ < one_gesture;
  Controlled::tune(std::move(next), what);
  last_changed_ = what;
  last_change_ = std::chrono::steady_clock::now();
  if (!goes_on || history_.empty()) history_.push_back(std::move(before));
  if (history_.size() > most_undone) history_.erase(history_.begin());
}

void Workbench::undo() {
  if (history_.empty()) throw UsageError("there is nothing to undo");
  Controlled::tune(history_.back(), "");
  history_.pop_back();
  last_changed_.clear();
}

void Workbench::choose(std::string name, const Graph& graph) {
  Tuning left = tuning();
  const auto earlier = tunings_.find(name);
  Diagnostics ignored;
  keep_values(earlier != tunings_.end() ? earlier->second : Tuning(graph), graph, ignored,
              [&](const Graph& tuned) { start(tuned, recording_, name); });
  tunings_.insert_or_assign(std::exchange(name_, std::move(name)), std::move(left));
  history_.clear();
}

bool Workbench::follow_file(const Graph& saved, Diagnostics& diagnostics) {
  const bool in_place = Controlled::follow_file(saved, diagnostics);
  for (const Diagnostic& warning : diagnostics.found()) tell(warning.message);
  history_.clear();
  return in_place;
}

void Workbench::load(Recording recording) {
  if (plan_->graph().sources.empty())
    throw UsageError("the graph has no source to play a file into");
  start(tuning().graph(), std::move(recording), name_);
}

void Workbench::listen_to(const std::string& sink) {
  if (sink == heard_sink_) return;
  find_signal(plan_->graph(), sink);
  heard_sink_ = sink;
  playback_.follow(heard());
}

Snapshot Workbench::snapshot() const {
  Snapshot snapshot{*plan_, sources_};
  if (playback_.transport().mic) {
    std::replace(snapshot.sources.begin(), snapshot.sources.end(),
                 sources_[fed_source(plan_->graph())], playback_.microphone());
  }
  return snapshot;
}

AddedNode selection(const std::vector<double>& channels) {
  const Position here{make_source("channel")};
  Value list(Value::Kind::list, here);
  for (const double channel : channels) list.items.emplace_back(channel, here);
  return {"select", {{"channels", here, list}}};
}

void Workbench::poll() {
  constexpr float fall = 0.93F;  // In each call: about 30 dB a second.
  Meters meters = playback_.poll();
  if (!meters.output_peaks.empty() || meters.frames > 0) note(meters);
  meters.output_peaks.resize(std::max(meters.output_peaks.size(), shown_.output_peaks.size()));
  for (std::size_t c = 0; c < shown_.output_peaks.size(); ++c)
    meters.output_peaks[c] = std::max(meters.output_peaks[c], fall * shown_.output_peaks[c]);
  meters.load = std::max(meters.load, fall * shown_.load);
  shown_ = meters;
  if (std::string notice = playback_.take_notice(); !notice.empty()) tell(std::move(notice));
}

void Workbench::tell(std::string message) { messages_.push_back(std::move(message)); }

}  // namespace earflow::app
