#include "offline/band_watch.hpp"

#include <fmt/format.h>

#include <utility>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "plugin/advice.hpp"

namespace earflow {
namespace {

/// The bands that the outputs stand for. Features such as cepstra have no centres, and stand for
/// the last bands that had any. Audio stands for none, however it was made.
std::vector<std::vector<double>> centres_behind_sinks(const Plan& plan) {
  const Graph& graph = plan.graph();
  std::vector<bool> is_behind_features(graph.nodes.size());
  for (const std::size_t sink : graph.sinks) {
    const Format& format = plan.signal(graph.nodes[sink].inputs[0]).format;
    const bool has_centres = !format.frequencies.empty();
    // A summary with centres is left out: a table gives each centre a column of its own, so
    // files with other bands are not mixed up there.
    is_behind_features[sink] =
        format.is_summary() ? !has_centres : !is_audio(format) || has_centres;
  }
  std::vector<std::vector<double>> centres;
  for (auto node = graph.order.rbegin(); node != graph.order.rend(); ++node) {
    if (!is_behind_features[*node]) continue;
    for (const Connection& from : graph.nodes[*node].inputs) {
      const std::vector<double>& own = plan.signal(from).format.frequencies;
      if (own.empty()) {
        is_behind_features[from.node] = true;
      } else {
        centres.push_back(own);
      }
    }
  }
  return centres;
}

}  // namespace

std::optional<std::string> BandWatch::check(const Plan& plan, const std::string& input) {
  const Design design{input, plan.source_format(0).rate, centres_behind_sinks(plan)};
  const std::lock_guard lock(mutex_);
  if (!first_) first_ = design;
  if (design.centres == first_->centres || design.rate == first_->rate ||
      std::exchange(warned_, true))
    return std::nullopt;
  return fmt::format("{} at {:g} Hz gets other bands than {} at {:g} Hz{}", quote(input),
                     design.rate, quote(first_->input), first_->rate, advice("bands_differ"));
}

}  // namespace earflow
