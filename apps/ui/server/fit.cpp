#include "server/fit.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "graph/changes.hpp"
#include "runner/ends.hpp"

namespace earflow::app {
namespace {

std::vector<SharedAudio> audio_of(const std::vector<Recording>& recordings) {
  std::vector<SharedAudio> audio;
  for (const Recording& recording : recordings) audio.push_back(recording.audio);
  return audio;
}

}  // namespace

const Fit& Fitter::operator()(const Graph& graph) {
  if (!last_ || last_->plan.graph().making != graph.making) last_ = fit(graph);
  return *last_;
}

void Fitter::follow_renamed_sources(const Graph& graph) {
  if (earlier_ == nullptr) return;
  const Graph& before = earlier_->plan.graph();
  if (before.position.source->name != graph.position.source->name ||
      before.sources.size() != graph.sources.size())
    return;
  for (std::size_t i = 0; i < graph.sources.size(); ++i) {
    const std::string& old_name = before.source(i).name;
    const std::string& name = graph.source(i).name;
    if (recordings_.has_own(old_name) && !find_name(graph.nodes, old_name) &&
        !find_name(before.nodes, name))
      recordings_.open_for(name, earlier_->recordings[i]);
  }
}

Fit Fitter::fit(const Graph& graph) {
  follow_renamed_sources(graph);
  for (const std::string& file : source_files(graph)) {
    if (facilities_.on_read && !file.empty()) facilities_.on_read(file, file);
  }
  const std::vector<Recording> wanted = recordings_.for_sources(graph, 2);
  std::vector<std::vector<SharedAudio>> refused;
  std::string first_cause;
  std::exception_ptr error_to_throw;
  // The built-in clip is stereo, but some graphs take mono only.
  for (const auto& [stands_in, channels] :
       {std::pair{false, 2U}, {false, 1U}, {true, 2U}, {true, 1U}}) {
    if (stands_in && refusal_ == Refusal::throws) break;
    const std::vector<Recording> tried = stands_in ? recordings_.stand_ins(graph, channels)
                                                   : recordings_.for_sources(graph, channels);
    const std::vector<SharedAudio> audio = audio_of(tried);
    if (std::ranges::count(refused, audio) > 0) continue;
    try {
      Fit found = design(graph, tried);
      if (stands_in) {
        found.recordings = wanted;
        found.refusal = first_cause;
      }
      return found;
    } catch (const GraphError& error) {
      // Prefer the error for the audio that the graph took until now, since it is about the change.
      if (!error_to_throw || (earlier_ != nullptr && audio == earlier_->audio))
        error_to_throw = std::current_exception();
      if (refused.empty()) first_cause = error.first_error().message;
      refused.push_back(audio);
    }
  }
  std::rethrow_exception(error_to_throw);
}

Fit Fitter::design(const Graph& graph, const std::vector<Recording>& recordings) const {
  const std::vector<SharedAudio> audio = audio_of(recordings);
  Diagnostics kept_in_plan;
  if (earlier_ != nullptr && audio == earlier_->audio &&
      live_difference(earlier_->plan.graph(), graph)) {
    Fit glided{earlier_->plan, recordings, audio, "", true};
    glided.plan.glide_to(graph, kept_in_plan);
    return glided;
  }
  std::vector<Format> formats;
  for (const SharedAudio& source : audio) formats.push_back(source->format());
  const PlanOptions options{.facilities = facilities_,
                            .earlier = earlier_ != nullptr ? &earlier_->plan : nullptr};
  return {Plan(graph, formats, options, kept_in_plan), recordings, audio};
}

}  // namespace earflow::app
