// Sends one input through a graph, and hands over what comes out of chosen bands.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "analysis/response.hpp"
#include "base/formats.hpp"

namespace earflow {

/// The factor by which a channel gets the input.
using ChannelShare = float (*)(std::size_t channel);
inline float full_share(std::size_t /*channel*/) { return 1; }

/// Runs the graph from rest. Calls `take(band, frame, sample)` for what comes out of each of
/// `bands` for as long as `input` lasts.
template <class Take>
void record_bands(Runner& runner, const std::vector<float>& input, std::vector<BandResponse>& bands,
                  Take take, ChannelShare share = full_share) {
  const Plan& plan = runner.plan();
  Job job;
  for (std::size_t source = 0; source < plan.graph().sources.size(); ++source) {
    const Format& format = plan.source_format(source);
    job.sources.emplace_back([rest = std::span(input), width = width_of(format),
                              each = format.bands, share](std::span<float> room) mutable {
      const std::size_t frames = std::min(room.size() / width, rest.size());
      for (std::size_t i = 0; i < frames * width; ++i)
        room[i] = rest[i / width] * share(i % width / each);
      rest = rest.subspan(frames);
      return frames;
    });
  }
  for (std::size_t sink = 0; sink < plan.graph().sinks.size(); ++sink) {
    job.sinks.emplace_back(
        [&, sink, done = std::size_t{0}](std::span<const float> samples) mutable {
          const Format& format = plan.sink_signal(sink).format;
          const std::size_t width = width_of(format);
          const std::size_t frames = std::min(samples.size() / width, input.size() - done);
          for (BandResponse& band : bands) {
            const std::size_t column = std::size_t{band.channel} * format.bands + band.band;
            for (std::size_t k = 0; band.sink == sink && k < frames; ++k)
              take(band, done + k, samples[k * width + column]);
          }
          done += frames;
        });
  }
  runner.run(job);
}

}  // namespace earflow
