#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "plugin/instance.hpp"
#include "plugin_check/guarded_port.hpp"

namespace earflow {

/// Drives one node straight through the ABI, with guards around its buffers, and notes its faults.
class NodeRig {
 public:
  static constexpr std::uint32_t max_frames = 256;
  /// Each channel of each output. For a sink, what it gave its endpoint.
  using Recording = std::vector<std::vector<float>>;

  /// Every input has `format`. Throws a GraphError if the node refuses.
  NodeRig(const std::shared_ptr<const NodeType>& type, const std::vector<Argument>& arguments,
          const Format& format, std::function<long()> allocation_count);
  /// The same node, designed again for some of its bands.
  NodeRig(const NodeRig& whole, BandRange slice);

  Slicing slicing() const { return instance_->slicing(); }
  const std::vector<Output>& outputs() const { return outputs_; }
  const Format& input_format() const { return format_; }

  /// Throws std::runtime_error if the node says that it has failed.
  Recording run(const Stimulus& stimulus, std::size_t frames, std::uint32_t block_frames);
  /// Repeats one block of input, and records nothing. Returns whether the last output was finite.
  bool run_long(const Stimulus& stimulus, std::uint64_t frames);
  /// From here on, the node is told that its input has these bounds, in frames from the rig's
  /// start.
  void bound_input(std::uint64_t start, std::uint64_t end);
  bool is_paced() const;
  /// `by_clearing` is for a type that has the extension `clear`.
  void reset(bool by_clearing = false);
  /// Starts anew with a copy of the node, for a type that has the extension `copy`.
  void switch_to_copy();
  /// Throws a GraphError if the node refuses.
  void change(const std::vector<Argument>& arguments, std::uint32_t ramp_frames);

  /// The first misuse of a buffer so far, or "".
  const std::string& buffer_fault() const { return buffer_fault_; }
  double seconds_run() const { return static_cast<double>(frames_in_) / format_.rate; }
  /// Made inside [audio] functions so far.
  long allocations() const { return allocations_; }

 private:
  NodeRig(Placement placement, const std::vector<Argument>& arguments,
          std::function<long()> allocation_count);

  Recording run_whole(const Stimulus& stimulus, std::uint32_t frames);
  std::vector<GuardedPort> make_inputs(std::uint32_t block_frames) const;
  std::vector<GuardedPort> make_outputs(std::uint32_t block_frames) const;
  Recording empty_recording() const;
  /// Returns how many frames the node has written to that output, and checks them against its pace.
  std::size_t count_output(std::size_t index, const GuardedPort& port, std::uint32_t frames);
  void summarise(std::vector<GuardedPort>& outputs, Recording& recording);
  void start_anew();
  /// Checks that `written` frames were filled and none past `room`. Appends each channel to
  /// `*kept`, which it then advances.
  void keep(GuardedPort& port, std::size_t room, std::size_t written, Recording::iterator& kept);
  void check_margins(const GuardedPort& output);
  void apply(std::uint32_t ramp_frames);
  void process(std::vector<GuardedPort>& inputs, std::vector<GuardedPort>& outputs,
               std::uint32_t frames);
  void collect(std::vector<GuardedPort>& outputs, std::uint32_t frames, Recording& recording);
  void note_fault_if(bool faulty, const char* fault);

  std::shared_ptr<const NodeType> type_;
  Format format_;
  std::function<long()> allocation_count_;
  std::vector<Argument> arguments_;
  std::unique_ptr<Instance> instance_;
  Reservation memory_;
  RunningNode running_;
  std::unique_ptr<Settings> settings_;
  std::vector<Output> outputs_;
  std::uint64_t frames_in_ = 0;
  std::uint64_t input_start_ = 0;
  std::uint64_t input_length_ = UINT64_MAX;
  std::vector<std::uint64_t> frames_out_;
  std::string buffer_fault_;
  long allocations_ = 0;
};

}  // namespace earflow
