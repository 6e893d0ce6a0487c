#include "runner/whole_feed.hpp"

#include <algorithm>
#include <utility>

#include "runner/trimming.hpp"

namespace earflow {

WholeFeed::WholeFeed(const Plan& plan, const Job& job, Pass pass, std::vector<SinkTotals>& totals)
    : plan_(plan),
      job_(job),
      pass_(pass.index),
      is_flush_(pass.is_flush),
      memory_(plan.budget()),
      sources_(std::move(pass.sources)),
      source_lengths_(sources_.size()),
      least_(pass.lengths),
      most_(std::move(pass.lengths)),
      totals_(totals),
      ticks_done_(pass.ticks_before) {}

bool WholeFeed::fill(Parcel& parcel) {
  parcel.span(parcel.capacity);
  for (std::size_t i = 0; i < sources_.size(); ++i) sources_[i].fill(parcel.sources[i]);
  settle_lengths(parcel);
  const std::uint64_t end = most_.ticks_to_finish(pass_);
  if (parcel.start >= end) return false;

  // Whole blocks to the very end, so that nodes see the same ones however long a parcel is.
  if (const std::uint64_t left = end - parcel.start; left < parcel.capacity) {
    const std::uint64_t block = plan_.block_frames();
    parcel.span((left + block - 1) / block * block);
  }
  parcel.lengths = most_;
  for (std::size_t i = 0; i < parcel.sinks.size(); ++i) {
    const Signal& signal = plan_.sink_signal(i);
    const KeptFrames kept = signal.first_pass == pass_
                                ? KeptFrames(signal.latency, most_.of_sink(i))
                                : KeptFrames(0, 0);
    parcel.sinks[i].keep_only(is_flush_ ? 0 : kept.first, kept.last);
  }
  return true;
}

void WholeFeed::drain(const Parcel& parcel) {
  for (std::size_t i = 0; i < parcel.sinks.size(); ++i) {
    measure(i, parcel.sinks[i]);
    if (job_.sinks[i] && parcel.sinks[i].frames() > 0) write(i, parcel.sinks[i]);
  }
  ticks_done_ += parcel.ticks;
  if (job_.progress) job_.progress(ticks_done_);
}

/// No frame may be made before it is known whether it belongs to its signal. That is usually so
/// for all that the sources have given. But a node may drop the last second of its input, say,
/// and then the sources are read that far ahead.
void WholeFeed::settle_lengths(const Parcel& parcel) {
  for (find_lengths(); !lengths_hold_until(parcel.start + parcel.ticks); find_lengths()) {
    if (std::exchange(open_length_, very_long) == very_long) read_ahead(parcel);
  }
}

void WholeFeed::find_lengths() {
  for (std::size_t i = 0; i < sources_.size(); ++i) source_lengths_[i] = sources_[i].frames();
  least_.update(source_lengths_);
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    if (!sources_[i].ended()) source_lengths_[i] = open_length_;
  }
  most_.update(source_lengths_);
}

bool WholeFeed::lengths_hold_until(std::uint64_t tick) const {
  for (const std::size_t node : plan_.graph().order) {
    if (!plan_.runs(node, pass_)) continue;
    for (const Signal& signal : plan_.node(node).outputs) {
      const std::uint64_t made = plan_.clock().frames_by(tick, signal.format.rate);
      if (made > end_frame(signal.latency, least_.of(signal)) &&
          least_.of(signal) != most_.of(signal))
        return false;
    }
  }
  return true;
}

void WholeFeed::read_ahead(const Parcel& parcel) {
  double bytes = 0;
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    sources_[i].read_ahead(parcel.sources[i].frames() + 1);
    bytes += static_cast<double>(sources_[i].bytes_ahead());
  }
  const std::string refusal = memory_.try_add(std::max(bytes - memory_.bytes(), 0.0));
  if (!refusal.empty())
    throw Error("a node's length depends on input far ahead; " + refusal, Remedy::more_memory);
}

void WholeFeed::measure(std::size_t sink, const Tray& tray) {
  if (tray.frames() == 0) return;
  if (totals_[sink].frames == 0) totals_[sink].peak = tray.levels()[0].peak;
  totals_[sink].frames += tray.frames();
  for (const Tray::Level& level : tray.levels())
    totals_[sink].peak = std::max(totals_[sink].peak, level.peak);
}

void WholeFeed::write(std::size_t sink, const Tray& tray) {
  if (tray.format().channels == 1) return job_.sinks[sink](tray.channel(0));
  outgoing_.resize(tray.channel(0).size() * tray.format().channels);
  tray.get_interleaved(outgoing_);
  job_.sinks[sink](outgoing_);
}

}  // namespace earflow
