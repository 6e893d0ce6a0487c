#pragma once

#include <cstdint>
#include <vector>

#include "engine/parcel.hpp"
#include "runner/job.hpp"
#include "runner/source_reader.hpp"

namespace earflow {

/// Feeds an engine from a job's sources until every sink has had its length, and gives the job just
/// the frames that belong to each.
class WholeFeed final : public Feed {
 public:
  /// `ended` has the lengths of sources whose frames the engine has already had. With these, the
  /// job has no sources, and gets what is left of the latency too.
  WholeFeed(const Plan& plan, const Job& job, const std::vector<std::uint64_t>* ended = nullptr);

  bool fill(Parcel& parcel) override;
  void drain(const Parcel& parcel) override;

  const std::vector<SinkTotals>& totals() const { return totals_; }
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
  bool is_flush_;
  // Of `fill`:
  Reservation memory_;
  std::vector<SourceReader> sources_;
  std::vector<std::uint64_t> source_lengths_;
  std::uint64_t open_length_ = unknown_length;  // Until a node's upper limit is needed.
  Lengths least_;                               // If every source ended where it stands.
  Lengths most_;                                // If those that have not ended went on and on.
  // Of `drain`:
  std::vector<SinkTotals> totals_;
  std::vector<float> outgoing_;
};

}  // namespace earflow
