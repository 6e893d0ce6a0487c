#pragma once

#include <earflow/node.h>

#include <cstdint>
#include <vector>

#include "engine/frame_queue.hpp"
#include "engine/holdings.hpp"
#include "engine/parcel.hpp"
#include "engine/plan.hpp"
#include "engine/schedule.hpp"
#include "engine/settings_chain.hpp"

namespace earflow {

/// The memory behind a schedule's wires, and behind the signals that have none.
struct WireMemory {
  float* local;
  float* crossing;
  const Holdings& holdings;
};

/// One block on its way through the graph.
struct Moment {
  Parcel& parcel;
  std::uint64_t first_tick;
  std::uint64_t last_tick;
  std::size_t crossing_offset;  ///< Of this block's copy of the wires between tasks.
};

/// The error for a sample of an output that is not finite. `frame` includes the latency.
NodeError not_finite(const Plan& plan, const Connection& from, std::uint64_t frame,
                     std::size_t channel, std::size_t band);

/// Runs one call of a schedule: the host's side of the ABI's [audio] functions.
class alignas(64) Step {
 public:
  /// `tray` is the node's index among the sources or the sinks, if it is one.
  Step(const Plan& plan, const Schedule& schedule, const Schedule::Call& call, void* handle,
       const SettingsChain& settings, WireMemory memory, std::size_t tray, bool watched);
  Step(const Step&) = delete;
  Step& operator=(const Step&) = delete;

  /// What the queues of all of a node's steps will take.
  static double queue_bytes(const Plan& plan, std::size_t node);

  std::size_t node() const { return index_; }

  /// Empties the queues and gives the node the settings of that epoch, with no ramp.
  void reset(std::uint64_t epoch, std::size_t pass);
  /// Both throw a NodeError if the node fails.
  void run(const Moment& moment);
  /// Between blocks: has the node write its summaries of the input so far, if it gives any.
  void summarise();

  double seconds = 0;  ///< Kept by the engine while it profiles.

 private:
  /// One channel of an input or output.
  struct Pin {
    float* wire;
    bool crosses_tasks;
    float* at(const Moment& moment) const {
      return wire + (crosses_tasks ? moment.crossing_offset : 0);
    }
  };

  struct Port {
    earflow_buffer buffer{};
    const Signal* signal = nullptr;
    /// Where a summary is, or a whole signal. The pins stand for its channels from the first on.
    Held* held = nullptr;
    std::size_t first_channel = 0;
    std::uint32_t first_band = 0;  ///< Of the signal's bands, for a slice.
    double rate = 0;
    std::size_t room = 0;
    std::vector<Pin> pins;
    std::vector<Pin> rejoined;  ///< See Schedule::Call::rejoined.
    std::vector<float*> channels;
    /// One for each channel. On an input, they delay it to line up with the node's latest input. On
    /// a paced node's output, they let the frames out as the clock asks for them.
    std::vector<FrameQueue> queues;
    /// An input that the node gets in place of the wire: a summary repeated, or a signal's end.
    std::vector<float> scratch;

    void add_scratch() { scratch.resize(pins.size() * room * buffer.bands); }
    void add_queues(std::size_t priming, std::size_t capacity, std::size_t most_frames);
    /// What is on a channel's wire.
    std::span<float> wire(std::size_t channel, const Clock& clock, const Moment& moment) const;
    float* scratch_of(std::size_t channel) { return &scratch[channel * room * buffer.bands]; }
  };

  /// The frames of one block at the node's rate. It is not called for the first `skipped`.
  struct Stretch {
    std::uint64_t first;
    std::uint64_t frames;
    std::uint64_t skipped;
  };

  void apply(const SettingsChain::Version* version, double ramp_seconds);
  void hand_over(Port& input, const Moment& moment, const Stretch& stretch);
  void gather(const Moment& moment);
  void replay(const Moment& moment);
  void connect_endpoint(Role role, const Holdings& holdings);
  void pad(const Moment& moment, const Stretch& stretch);
  void process();
  void release_paced(Port& output, const Moment& moment);
  void silence_past_end(Port& output, const Moment& moment) const;
  void rejoin(const Port& output, const Moment& moment) const;
  void watch(const Moment& moment) const;
  void require_finite(const Port& port, const Connection& from, const Moment& moment) const;
  [[noreturn]] void fail(const std::string& reason) const;

  const Plan& plan_;
  std::size_t index_;
  const PlannedNode& node_;
  void* handle_;
  Clock clock_;
  std::size_t tray_;
  std::uint64_t start_;  // See PlannedNode::first_frame.
  bool is_first_turn_;
  bool silences_past_end_;
  std::size_t pass_ = 0;
  bool runs_ = true;             // In this pass.
  std::size_t watched_samples_;  // Of the end of each block. 0 if it is not watched.
  std::vector<Port> inputs_;
  std::vector<Port> outputs_;
  std::vector<const earflow_buffer*> input_buffers_;
  std::vector<earflow_buffer*> output_buffers_;
  earflow_endpoint endpoint_;
  Held* held_endpoint_ = nullptr;
  earflow_block block_;
  const SettingsChain::Version* version_;
  Parcel* parcel_ = nullptr;
  std::uint64_t first_frame_ = 0;
};

}  // namespace earflow
