#include "server/workbench.hpp"

#include <algorithm>

#include "base/formats.hpp"
#include "base/merge.hpp"
#include "base/text.hpp"
#include "graph/tap.hpp"
#include "runner/ends.hpp"

namespace earflow::app {
namespace {

bool is_sink(const Graph& graph, const std::string& name) {
  return std::ranges::count(graph.names(graph.sinks), name) > 0;
}

}  // namespace

Workbench::Workbench(const std::string& name, const Graph& graph, Recordings recordings,
                     const Options& options)
    : recordings_(std::move(recordings)),
      facilities_(options.session.facilities),
      may_listen_(options.may_listen),
      playback_(options.session) {
  Fitter fitter = make_fitter(Refusal::is_kept);
  go_to(name, {Tuning(graph)}, fitter);
}

Fitter Workbench::make_fitter(Refusal refusal) const {
  if (!fit_) return {recordings_, facilities_, nullptr, refusal};
  return {recordings_, facilities_, &*fit_, fit_->refusal.empty() ? refusal : Refusal::is_kept};
}

void Workbench::tune(Tuning next, const Gesture& gesture) {
  Fitter fitter = make_fitter();
  change(version().with_tuning(std::move(next), std::ref(fitter)), fitter, gesture);
}

void Workbench::edit_text(const std::string& base, const std::string& typed,
                          const Gesture& gesture) {
  Fitter fitter = make_fitter();
  change(version().with_text(merge_edits(base, version().text(), typed), std::ref(fitter)), fitter,
         gesture);
}

void Workbench::change(const Version& next, Fitter& fitter, const Gesture& gesture) {
  Version before = version();
  // A gesture that has not changed anything yet leaves nothing to undo.
  const bool is_idle =
      !gesture.name.empty() && !gesture.ends_with_pause && next.text() == before.text();
  go_to(name_, next, fitter);
  if (!is_idle) desk().history.record(std::move(before), gesture);
}

void Workbench::step(History::Way way) {
  if (history().next(way) == nullptr)
    throw UsageError(way == History::Way::back ? "there is nothing to undo"
                                               : "there is nothing to redo");
  Version left = version();
  const Graph& file = left.tuning.file();
  Fitter fitter = make_fitter(Refusal::is_kept);
  // Changes to the file are never undone. A version that then equals the present one is skipped.
  for (; history().next(way) != nullptr; desk().history.drop(way), ++changes_) {
    Version wanted = *history().next(way);
    if (Diagnostics told_on_saving; wanted.tuning.file().making != file.making) {
      wanted = wanted.following(file, std::ref(fitter), told_on_saving);
      if (wanted.text() == left.text()) continue;
    }
    go_to(name_, wanted, fitter);
    return desk().history.step(way, std::move(left));
  }
}

void Workbench::choose(const std::string& name, const std::function<Graph()>& load,
                       Refusal refusal) {
  Fitter fitter(recordings_, facilities_, &*fit_, refusal);
  fitter.recordings().forget_files();
  const auto known = desks_.find(name);
  Diagnostics diagnostics;
  std::optional<Version> next;
  std::string error;
  try {
    next = known == desks_.end()
               ? Version{Tuning(load())}
               : known->second.version.following(load(), std::ref(fitter), diagnostics);
  } catch (const GraphError& broken) {
    if (known == desks_.end() || refusal == Refusal::throws) throw;
    next = known->second.version;
    error = broken.what();
  }
  fitter(next->tuning.graph());
  // The next graph may be much louder.
  playback_.pause();
  go_to(name, *next, fitter);
  desk().file_error = error;
  take_notice_of(diagnostics);
}

bool Workbench::follow_file(const Graph& saved, Diagnostics& diagnostics) {
  Fitter fitter = make_fitter();
  const bool in_place =
      go_to(name_, version().following(saved, std::ref(fitter), diagnostics), fitter);
  take_notice_of(diagnostics);
  if (tuning().has_own_text())
    notices_.emplace_back("your edits of the text are kept on top of the saved file");
  return in_place;
}

void Workbench::open(const std::string& source, Recording recording, Refusal refusal) {
  const Graph& graph = plan().graph();
  const std::vector<std::string> sources = graph.names(graph.sources);
  if (sources.empty()) throw UsageError("the graph has no source to play a file into");
  if (!source.empty() && std::ranges::count(sources, source) == 0)
    throw UsageError("the graph has no source " + quote(source) + suggest(source, sources));
  Fitter fitter(recordings_, facilities_, &*fit_, refusal);
  if (const std::string& first = sources[fed_source(graph)]; source.empty() || source == first) {
    fitter.recordings().close_for(first);
    fitter.recordings().open(std::move(recording));
  } else {
    fitter.recordings().open_for(source, std::move(recording));
  }
  go_to(name_, with_draft_tried(fitter), fitter);
}

void Workbench::close(const std::string& source) {
  Fitter fitter = make_fitter(Refusal::is_kept);
  fitter.recordings().close_for(source);
  go_to(name_, with_draft_tried(fitter), fitter);
}

Version Workbench::with_draft_tried(Fitter& fitter) const {
  // The draft may have failed only on the old recording. If it refuses the new one, it stays a
  // draft.
  Fitter strict(fitter.recordings(), facilities_, &*fit_, Refusal::throws);
  return version().with_text(version().text(), std::ref(strict));
}

bool Workbench::go_to(const std::string& name, const Version& next, Fitter& fitter) {
  std::optional<Fit> before = std::exchange(fit_, fitter(next.tuning.graph()));
  const bool is_same_graph = name == name_;
  name_ = name;
  const bool has_same_audio = is_same_graph && before->audio == fit_->audio;
  desks_.try_emplace(name_, Desk{next}).first->second.version = next;
  recordings_ = fitter.recordings();
  notices_.clear();
  ++changes_;
  if (has_same_audio && before->plan.graph().making == plan().graph().making &&
      before->refusal == fit_->refusal)
    return true;

  ++revision_;
  choose_sink(is_same_graph ? &before->plan.graph() : nullptr);
  if (!fit_->refusal.empty()) playback_.pause();
  has_same_audio ? playback_.follow(heard()) : playback_.open(heard(), fit_->audio);
  return fit_->has_glided;
}

void Workbench::choose_sink(const Graph* earlier) {
  const Graph& graph = plan().graph();
  const bool stays = earlier != nullptr && find_name(graph.nodes, heard_sink_) &&
                     is_sink(*earlier, heard_sink_) == is_sink(graph, heard_sink_);
  if (!stays) heard_sink_ = graph.sink(playable_sink(plan()).value_or(0)).name;
}

void Workbench::listen_to(const std::string& sink) {
  if (sink == heard_sink_) return;
  find_signal(plan().graph(), sink);
  heard_sink_ = sink;
  playback_.follow(heard());
}

bool Workbench::hears_output() const {
  const Signal& signal = plan().signal(find_signal(plan().graph(), heard_sink_));
  return is_audio(signal.format) && signal.first_pass == 0;
}

Playback::Heard Workbench::heard() const {
  const Graph& graph = plan().graph();
  Connection from = find_signal(graph, heard_sink_);
  if (!hears_output())
    from = {graph.sources.empty() ? graph.order[0] : graph.sources[fed_source(graph)], 0, 0, {}};
  const Position& here = graph.position;
  std::vector<AddedNode> ending{
      {"resample", {{"rate", here, {Value::Kind::scalar, here, "input"}}}}};
  if (plan().signal(from).format.channels > 2) {
    Value first_two(Value::Kind::list, here);
    first_two.items = {{0.0, here}, {1.0, here}};
    ending.push_back({"select", {{"channels", here, first_two}}});
  }
  return {tap(graph, from, ending), plan(), hears_output()};
}

void Workbench::require_fit() const {
  if (!fit_->refusal.empty())
    throw UsageError("the graph does not take its recording: " + fit_->refusal);
}

Snapshot Workbench::snapshot() const {
  require_fit();
  Snapshot snapshot{plan(), fit_->audio};
  if (playback_.transport().mic) {
    std::ranges::replace(snapshot.sources, fit_->audio[fed_source(plan().graph())],
                         playback_.microphone());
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
  if (std::string notice = playback_.take_notice(); !notice.empty()) {
    notices_ = {std::move(notice)};
    ++changes_;
  }
}

void Workbench::set_file_error(std::string error) {
  desk().file_error = std::move(error);
  ++changes_;
}

void Workbench::take_notice_of(const Diagnostics& diagnostics) {
  for (const Diagnostic& warning : diagnostics.found()) notices_.push_back(warning.message);
}

}  // namespace earflow::app
