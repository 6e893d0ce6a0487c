#include "offline/offline.hpp"

#include <algorithm>
#include <cmath>

namespace earflow {
namespace {

class OfflineFeed final : public Feed {
 public:
  OfflineFeed(const Plan& plan, const OfflineJob& job)
      : plan_(plan),
        job_(job),
        source_lengths_(job.sources.size(), unknown_length),
        totals_(job.sinks.size()) {
    find_lengths();
  }

  std::vector<SinkTotals> totals() const { return totals_; }

  bool fill(Parcel& parcel) override {
    parcel.span(parcel.capacity);
    for (std::size_t i = 0; i < parcel.sources.size(); ++i) read(i, parcel.sources[i]);
    if (parcel.start >= end_) return false;

    // Whole blocks to the very end, so that nodes see the same ones however long a parcel is.
    if (const std::uint64_t left = end_ - parcel.start; left < parcel.capacity) {
      const std::uint64_t block = plan_.block_frames();
      parcel.span((left + block - 1) / block * block);
    }
    for (std::size_t i = 0; i < parcel.sinks.size(); ++i) {
      const std::uint64_t latency = plan_.sink_signal(i).latency;
      const std::uint64_t length = sink_lengths_[i];
      parcel.sinks[i].keep_only(latency, length == unknown_length ? length : latency + length);
    }
    return true;
  }

  void drain(const Parcel& parcel) override {
    for (std::size_t i = 0; i < parcel.sinks.size(); ++i) {
      measure(i, parcel.sinks[i]);
      if (job_.sinks[i] && parcel.sinks[i].frames() > 0) write(i, parcel.sinks[i]);
    }
    if (job_.progress) job_.progress(parcel.start + parcel.ticks);
  }

 private:
  void find_lengths() {
    sink_lengths_ = plan_.sink_lengths(source_lengths_, job_.tail);
    end_ = ticks_to_finish(plan_, sink_lengths_);
  }

  void read(std::size_t source, const Tray& tray) {
    if (source_lengths_[source] != unknown_length) return tray.set_interleaved({});
    const std::size_t width = std::size_t{tray.format().channels} * tray.format().bands;
    const bool direct = tray.format().channels == 1;  // Its tray is in the right order as it is.
    if (!direct) incoming_.resize(tray.frames() * width);
    const std::span<float> room = direct ? tray.channel(0) : incoming_;
    const std::size_t frames = job_.sources[source](room);
    std::fill(room.data() + frames * width, room.data() + room.size(), 0.0F);
    if (!direct) tray.set_interleaved(room);
    if (frames == tray.frames()) return;
    source_lengths_[source] = tray.first() + frames;
    find_lengths();
  }

  void measure(std::size_t sink, const Tray& tray) {
    if (tray.frames() == 0) return;
    if (totals_[sink].frames == 0) totals_[sink].peak = tray.levels()[0].peak;
    totals_[sink].frames += tray.frames();
    for (std::size_t channel = 0; channel < tray.levels().size(); ++channel) {
      const Tray::Level& level = tray.levels()[channel];
      totals_[sink].peak = std::max(totals_[sink].peak, level.peak);
      if (std::isfinite(level.peak)) continue;
      const Graph& graph = plan_.graph();
      throw not_finite(plan_, graph.nodes[graph.sinks[sink]].inputs[0], level.bad_frame, channel,
                       level.bad_band);
    }
  }

  void write(std::size_t sink, const Tray& tray) {
    if (tray.format().channels == 1) return job_.sinks[sink](tray.channel(0));
    outgoing_.resize(tray.channel(0).size() * tray.format().channels);
    tray.get_interleaved(outgoing_);
    job_.sinks[sink](outgoing_);
  }

  const Plan& plan_;
  const OfflineJob& job_;
  // Of `fill`:
  std::vector<std::uint64_t> source_lengths_;
  std::vector<std::uint64_t> sink_lengths_;
  std::uint64_t end_ = unknown_length;
  std::vector<float> incoming_;
  // Of `drain`:
  std::vector<SinkTotals> totals_;
  std::vector<float> outgoing_;
};

}  // namespace

std::vector<SinkTotals> run_offline(Engine& engine, const OfflineJob& job) {
  OfflineFeed feed(engine.plan(), job);
  engine.run(feed);
  return feed.totals();
}

std::uint64_t ticks_to_finish(const Plan& plan, std::span<const std::uint64_t> sink_lengths) {
  std::uint64_t ticks = 0;
  for (std::size_t i = 0; i < sink_lengths.size(); ++i) {
    if (sink_lengths[i] == unknown_length) return unknown_length;
    const Signal& signal = plan.sink_signal(i);
    ticks = std::max(ticks,
                     plan.clock().ticks_for(signal.latency + sink_lengths[i], signal.format.rate));
  }
  return ticks;
}

}  // namespace earflow
