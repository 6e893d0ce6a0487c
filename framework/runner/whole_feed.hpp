#pragma once

#include <cstdint>
#include <vector>

#include "engine/parcel.hpp"
#include "runner/job.hpp"
#include "runner/source_reader.hpp"

namespace earflow {

/// Feeds an engine for one pass, until every sink of that pass has had its length, and gives the
/// job just the frames that belong to each.
class WholeFeed final : public Feed {
 public:
  struct Pass {
    std::size_t index;
    std::vector<SourceReader> sources;
    Lengths lengths;  ///< With those of the whole signals that there are.
    /// The engine has had the sources' frames, and the job gets what is left of the latency too.
    bool is_flush = false;
    std::uint64_t ticks_before = 0;
  };

  /// What the sinks get is added to `totals`.
  WholeFeed(const Plan& plan, const Job& job, Pass pass, std::vector<SinkTotals>& totals);

  bool fill(Parcel& parcel) override;
  void drain(const Parcel& parcel) override;

  /// With those of the passes before.
  std::uint64_t ticks_done() const { return ticks_done_; }
  const Lengths& lengths() const { return most_; }

 private:
  void settle_lengths(const Parcel& parcel);
  void find_lengths();
  bool lengths_hold_until(std::uint64_t tick) const;
  void read_ahead(const Parcel& parcel);
  void measure(std::size_t sink, const Tray& tray);
  void write(std::size_t sink, const Tray& tray);

  const Plan& plan_;
  const Job& job_;
  std::size_t pass_;
  bool is_flush_;
  // Of `fill`:
  Reservation memory_;
  std::vector<SourceReader> sources_;
  std::vector<std::uint64_t> source_lengths_;
  std::uint64_t open_length_ = unknown_length;  // Until a node's upper limit is needed.
  Lengths least_;                               // If every source ended where it stands.
  Lengths most_;                                // If those that have not ended went on and on.
  // Of `drain`:
  std::vector<SinkTotals>& totals_;
  std::uint64_t ticks_done_;
  std::vector<float> outgoing_;
};

}  // namespace earflow
