#include "runtime/builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "bundle/decoded.hpp"
#include "bundle/layout.h"
#include "graph/changes.hpp"
#include "graph/loader.hpp"
#include "graph/source_text.hpp"
#include "read/rate_converter.hpp"

namespace earflow::lv2 {
namespace {

/// Plays audio from memory, once.
class StoredInput final : public LiveInput {
 public:
  explicit StoredInput(std::shared_ptr<const NodeAudio> audio)
      : audio_(std::move(audio)), rest_(audio_->samples) {}

  Format format() const override { return audio_->format; }
  std::size_t read(std::span<float> samples) override {
    const std::size_t count = std::min(samples.size(), rest_.size());
    std::ranges::copy(rest_.first(count), samples.begin());
    rest_ = rest_.subspan(count);
    return count / audio_->format.channels;
  }

 private:
  std::shared_ptr<const NodeAudio> audio_;
  std::span<const float> rest_;
};

std::shared_ptr<const NodeAudio> source_file(const Graph& graph, std::size_t source, double rate,
                                             const SharedBudget& budget) {
  constexpr std::size_t chunk_frames = 16384;
  Reservation memory(budget);
  const double stated = graph.stated_rate(source);
  StoredInput stored(std::make_shared<const NodeAudio>(
      read_decoded(graph.source(source).text("file"), stated > 0 ? stated : rate, memory)));
  RateConverter converter(
      stored.format(), [&](std::span<float> room) { return stored.read(room); }, rate);
  NodeAudio audio{at_rate(stored.format(), rate), {}, ""};
  std::vector<float> chunk(chunk_frames * audio.format.channels);
  while (const std::size_t frames = converter.read(chunk))
    audio.samples.insert(audio.samples.end(), chunk.data(),
                         chunk.data() + frames * audio.format.channels);
  return std::make_shared<const NodeAudio>(std::move(audio));
}

Facilities facilities_within(const std::string& bundle) {
  Facilities facilities{read_decoded};
  facilities.on_read = [bundle](const std::string& path, const std::string&) {
    if (path.starts_with(bundle)) return;
    throw Error(
        quote(path) +
        " is outside the bundle; a file that includes another must name it by a relative path");
  };
  return facilities;
}

Graph load_bundled(const std::string& bundle) {
  Diagnostics told_on_export;
  return load_graph(read_source(bundle + "/" BUNDLE_GRAPH), {.uses_environment = false},
                    told_on_export);
}

/// The float nearest to 0.1 stands for 0.1, as it would in a graph's file.
double as_written(double port_value) {
  return parse_number(fmt::format("{}", static_cast<float>(port_value))).value_or(port_value);
}

}  // namespace

Builder::Builder(const std::string& bundle, double rate)
    : rate_(rate),
      shape_(read_shape(bundle + "/" BUNDLE_SHAPE)),
      facilities_(facilities_within(bundle)),
      graph_(load_bundled(bundle)),
      controls_(offered_controls(graph_)) {
  if (!(rate >= limits::lowest_input_rate && rate <= limits::highest_input_rate))
    throw Error(fmt::format("the rate must be from {:g} to {:g} Hz", limits::lowest_input_rate,
                            limits::highest_input_rate));
  for (std::size_t source = 0; source < graph_.sources.size(); ++source) {
    const std::optional<std::size_t> ports =
        find_name(shape_.inputs.groups(), graph_.source(source).name);
    const PortGroups::Group* group = ports ? &shape_.inputs.groups()[*ports] : nullptr;
    files_.push_back(group != nullptr ? nullptr
                                      : source_file(graph_, source, rate, facilities_.budget));
    formats_.push_back(group != nullptr ? Format{rate, group->channels} : files_.back()->format);
    inputs_.push_back({nullptr, group != nullptr ? group->first_channel : 0});
  }
}

std::unique_ptr<Crossfader> Builder::start(Crossfader* earlier) {
  for (std::size_t i = 0; i < files_.size(); ++i) {
    if (files_[i])
      inputs_[i].file = std::make_shared<SharedInput>(std::make_shared<StoredInput>(files_[i]),
                                                      default_block_frames);
  }
  const Plan* plan = earlier != nullptr ? &earlier->newest().plan() : nullptr;
  return std::make_unique<Crossfader>(make_stage(plan != nullptr ? plan->graph() : graph_, plan));
}

void Builder::change(Crossfader& stages, const std::vector<double>& values) const {
  std::vector<ControlValue> moved;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] != controls_[i].default_value)
      moved.push_back({controls_[i].control, as_written(values[i])});
  }
  Diagnostics diagnostics;
  const Graph graph = with_values(graph_, assignments_of(graph_, moved), diagnostics);
  Stage& newest = stages.newest();
  if (live_difference(newest.plan().graph(), graph)) {
    newest.glide_to(graph, diagnostics);
  } else {
    stages.fade_to(make_stage(graph, &newest.plan()));
  }
}

std::unique_ptr<Stage> Builder::make_stage(const Graph& graph, const Plan* earlier) const {
  Diagnostics diagnostics;
  Plan plan = plan_for_host(graph, formats_, {facilities_, default_block_frames, rate_, earlier},
                            diagnostics);
  Routing routing{.inputs = inputs_, .played = shape_.outputs.route_sinks(plan)};
  for (const Shape::Meter& meter : shape_.meters) {
    const Format* format =
        meter.sink < graph.sinks.size() ? &plan.sink_signal(meter.sink).format : nullptr;
    if (format == nullptr || format->is_summary() != meter.is_summary ||
        (!meter.is_summary && format->bands != 1))
      throw Error("a sink that is shown as a meter would no longer fit its ports");
    if (!meter.is_summary) routing.recorded.push_back({meter.sink, meter.channels});
  }
  return std::make_unique<Stage>(std::move(plan), std::move(routing), 1);
}

}  // namespace earflow::lv2
