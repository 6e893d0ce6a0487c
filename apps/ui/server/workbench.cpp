#include "server/workbench.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "engine/lengths.hpp"
#include "graph/source_text.hpp"
#include "graph/tap.hpp"

namespace earflow::app {

bool is_sound(const Format& format) {
  constexpr double lowest_rate = 8000;
  return format.bands == 1 && format.rate >= lowest_rate && !format.decibels;
}

Workbench::Workbench(std::string name, const Graph& graph, Recording recording,
                     const Options& options)
    : loaded_(graph),
      facilities_(options.session.plan.facilities),
      may_listen_(options.may_listen),
      playback_(options.session) {
  start(graph, std::move(recording), name);
  name_ = std::move(name);
}

namespace {

/// The recording feeds each source that has no file of its own, and the first in any case.
std::vector<SharedAudio> audio_for(const Graph& graph, const Recording& recording,
                                   bool is_shipped) {
  std::vector<SharedAudio> sources;
  for (const std::size_t index : graph.sources) {
    const GraphNode& node = graph.nodes[index];
    const std::string own = node.text("file");
    if (sources.empty() || own.empty()) {
      sources.push_back(is_shipped && node.name == "noise" ? noise_like(*recording.audio)
                                                           : recording.audio);
    } else {
      sources.push_back(read_recording(own, own, graph.stated_rate(sources.size())).audio);
    }
  }
  return sources;
}

}  // namespace

void Workbench::make_plan(const Graph& graph, const std::vector<SharedAudio>& sources) {
  if (graph.sinks.empty()) throw UsageError("the graph has no sink to show");
  std::vector<Format> formats;
  for (const SharedAudio& source : sources) formats.push_back(source->format());
  Diagnostics diagnostics;
  plan_ = Plan(graph, formats, {facilities_}, diagnostics);
  generated_seconds_ =
      static_cast<double>(Lengths(*plan_).of_sink(0)) / plan_->sink_signal(0).format.rate;
  // Pictures and playback each design the graph again. A large one leaves its memory to them.
  constexpr double large_share = 0.25;
  if (plan_->reserved_bytes() > large_share * facilities_.budget->limit()) plan_->retire();
  warnings_.clear();
  for (const Diagnostic& warning : diagnostics.take()) warnings_.push_back(warning.message);
}

void Workbench::start(const Graph& graph, Recording recording, const std::string& name) {
  std::vector<SharedAudio> sources = audio_for(graph, recording, shipped_graph(name).has_value());
  make_plan(graph, sources);
  sources_ = std::move(sources);
  recording_ = std::move(recording);
  const Graph& now = plan_->graph();
  heard_sink_ = now.nodes[now.sinks[0]].name;
  for (std::size_t sink = now.sinks.size(); sink-- > 0;) {
    if (is_sound(plan_->sink_signal(sink).format)) heard_sink_ = now.nodes[now.sinks[sink]].name;
  }
  ++revision_;
  playback_.open(heard_graph(), sources_, hears_output());
}

bool Workbench::hears_output() const {
  return is_sound(plan_->signal(find_signal(plan_->graph(), heard_sink_)).format);
}

Graph Workbench::heard_graph() const {
  const Graph& graph = plan_->graph();
  Connection from = find_signal(graph, heard_sink_);
  if (!hears_output()) from = {graph.sources.empty() ? graph.order[0] : graph.sources[0], 0, 0, {}};
  std::vector<std::string> ending{"{type: resample, rate: input}"};
  if (plan_->signal(from).format.channels > 2)
    ending.emplace_back("{type: select, channels: [0, 1]}");
  return tap(graph, from, ending);
}

void Workbench::adopt(const Graph& graph) {
  const std::optional<Changes> changes = live_difference(plan_->graph(), graph);
  if (changes && !plan_->is_retired()) {
    Diagnostics ignored;
    plan_->change(*changes, ignored);
  } else {
    make_plan(graph, sources_);
  }
  ++revision_;
  playback_.follow(heard_graph(), hears_output());
}

void Workbench::change_to(const Graph& graph, const std::string& what) {
  constexpr std::size_t most_undone = 100;
  constexpr std::chrono::milliseconds one_gesture(700);
  Graph before = plan_->graph();
  const bool goes_on =
      what == last_changed_ && std::chrono::steady_clock::now() - last_change_ < one_gesture;
  adopt(graph);
  last_changed_ = what;
  last_change_ = std::chrono::steady_clock::now();
  if (!goes_on || history_.empty()) history_.push_back(std::move(before));
  if (history_.size() > most_undone) history_.erase(history_.begin());
}

void Workbench::undo() {
  if (history_.empty()) throw UsageError("there is nothing to undo");
  adopt(history_.back());
  history_.pop_back();
  last_changed_.clear();
}

void Workbench::choose(std::string name, const Graph& graph) {
  Tuning left{loaded_, plan_->graph()};
  const auto earlier = tunings_.find(name);
  const Tuning tuning = earlier != tunings_.end() ? earlier->second : Tuning{graph, graph};
  Diagnostics ignored;
  load_keeping_values(tuning.loaded, tuning.running, graph, ignored, [&](const Graph& tuned) {
    start(tuned, recording_, name);
    return true;
  });
  tunings_.insert_or_assign(std::exchange(name_, std::move(name)), std::move(left));
  loaded_ = graph;
  history_.clear();
}

void Workbench::follow_file(const Graph& saved) {
  const auto files_of = [](const Graph& graph) {
    std::vector<std::string> files;
    for (const std::size_t source : graph.sources)
      files.push_back(graph.nodes[source].text("file"));
    return files;
  };
  Diagnostics diagnostics;
  load_keeping_values(loaded_, plan_->graph(), saved, diagnostics, [&](const Graph& graph) {
    const bool keeps_ends =
        files_of(graph) == files_of(loaded_) && find_name(graph.nodes, heard_sink_);
    keeps_ends ? adopt(graph) : start(graph, recording_, name_);
    return true;
  });
  for (const Diagnostic& warning : diagnostics.take()) tell(warning.message);
  loaded_ = saved;
  history_.clear();
}

void Workbench::load(Recording recording) {
  if (plan_->graph().sources.empty())
    throw UsageError("the graph has no source to play a file into");
  start(Graph(plan_->graph()), std::move(recording), name_);
}

void Workbench::listen_to(const std::string& sink) {
  if (sink == heard_sink_) return;
  find_signal(plan_->graph(), sink);
  heard_sink_ = sink;
  playback_.follow(heard_graph(), hears_output());
}

Snapshot Workbench::snapshot() const {
  Snapshot snapshot{GraphCopy(*plan_), sources_};
  if (!playback_.transport().mic) return snapshot;
  std::replace(snapshot.sources.begin(), snapshot.sources.end(), sources_[0],
               playback_.microphone());
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    snapshot.copy.sources[i] = snapshot.sources[i]->format();
  }
  return snapshot;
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
