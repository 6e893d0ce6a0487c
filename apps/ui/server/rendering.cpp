#include "server/rendering.hpp"

#include <chrono>

namespace earflow::app {
namespace {

Plan plan_for(const Snapshot& snapshot, Graph graph) {
  std::vector<Format> formats;
  for (const SharedAudio& source : snapshot.sources) formats.push_back(source->format());
  Diagnostics ignored;
  return {std::move(graph),
          formats,
          {.facilities = snapshot.plan.facilities(), .earlier = &snapshot.plan},
          ignored};
}

}  // namespace

Rendering::Rendering(const Snapshot& snapshot, Graph part, const Request& request)
    : sources_(snapshot.sources),
      is_abandoned_(request.is_abandoned),
      runner_(plan_for(snapshot, std::move(part)), {}) {}

std::uint64_t Rendering::frames() {
  if (frames_) return *frames_;
  std::vector<std::uint64_t> lengths;
  for (const SharedAudio& source : sources_) lengths.push_back(source->frames());
  frames_ = Lengths(runner_.plan(), lengths).of_sink(0);
  // Behind a whole-signal node, only a run can tell.
  if (frames_ == unknown_length && runner_.plan().passes() > 1) frames_ = run().sinks[0].frames;
  if (frames_ == unknown_length) throw UsageError("the signal has no end");
  return *frames_;
}

RunResult Rendering::run(WriteFrames write) {
  constexpr std::chrono::milliseconds between_looks(20);
  Job job{{}, {std::move(write)}};
  job.sinks.resize(runner_.plan().graph().sinks.size());
  for (const SharedAudio& source : sources_)
    job.sources.push_back(job.reopen.emplace_back([&source] { return source->reader(); })());
  job.progress = [&,
                  due = std::chrono::steady_clock::now() + between_looks](std::uint64_t) mutable {
    if (std::chrono::steady_clock::now() < due) return;
    if (is_abandoned_()) throw UsageError("the request was abandoned");
    due = std::chrono::steady_clock::now() + between_looks;
  };
  return runner_.run(job);
}

void Rendering::run_while(const std::function<bool(std::span<const float>)>& take) {
  struct Enough {};
  try {
    run([&](std::span<const float> samples) {
      if (!take(samples)) throw Enough{};
    });
  } catch (const Enough&) {
    return;
  }
}

}  // namespace earflow::app
