#pragma once

#include <earflow/format.hpp>
#include <earflow/helper/context.hpp>

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics.hpp"
#include "plugin/arguments.hpp"
#include "plugin/library.hpp"
#include "plugin/node_files.hpp"
#include "system/budget.hpp"

namespace earflow {

/// All that a node is told about its place in the graph. See earflow_context.
struct Placement {
  std::string name;
  Position position;
  std::shared_ptr<const NodeType> type;
  Facilities facilities;
  std::uint32_t max_frames = 0;
  std::vector<Format> inputs = {};
  Format endpoint = {};
  double graph_rate = 0;
  std::vector<std::uint32_t> input_ports = {};
  std::optional<BandRange> slice = {};  ///< The bands that it is for, unless it is for all.
};

struct Output {
  Format format;
  Timing timing;
};

/// One thing that a node reported: text, or an array of numbers.
struct Finding {
  std::string name;
  bool is_text = false;
  std::string text = {};
  std::vector<std::uint32_t> shape = {};
  std::vector<double> values = {};
};

/// Which function of abi/ext/slices.h a node has called.
enum class Slicing { none, offered, apart };

/// What a node has told the host about itself.
struct Prepared {
  std::vector<Output> outputs;
  std::vector<Finding> report;
  std::uint32_t most_parts = 1;
  Slicing slicing = Slicing::none;
  std::string not_finite_cause;
  bool takes_all_channels = false;
  std::optional<std::uint32_t> lead;
};

/// What a node's `design` or `prepare` made, with the function that frees it.
using PluginObject = std::unique_ptr<void, void (*)(void*)>;

/// Live parameters, designed. `object` is null for a type that has none.
struct Settings {
  PluginObject object{nullptr, nullptr};
  std::vector<Finding> report;
  std::vector<Diagnostic> warnings;
  /// By output, where they are not as prepared.
  std::map<std::uint32_t, std::uint64_t> tails;
};

/// A node with the state of one run. Its Instance must outlive it.
struct RunningNode {
  void* handle = nullptr;
  std::shared_ptr<void> owner = nullptr;
};

/// A prepared node: the host's side of the ABI's [control] functions. Plans share it.
class Instance {
 public:
  /// Null after an error, which is left in `diagnostics`.
  static std::unique_ptr<Instance> prepare(Placement placement,
                                           const std::vector<Argument>& arguments,
                                           Diagnostics& diagnostics);
  /// Null after an error. Safe while the node is processing.
  std::unique_ptr<Settings> design(const std::vector<Argument>& arguments,
                                   Diagnostics& diagnostics) const;

  /// The node at rest, for one more run. Its handle is null if the type cannot be copied and has
  /// already served one. A copy counts against `memory`. Any thread may call this.
  RunningNode start_run(Reservation& memory) const;
  /// Makes one of those forget its input. It neither allocates nor locks if the type can `clear`.
  void reset(void* running) const;

  /// Tells one the lengths of its inputs. Only for a type that has the extension `end`.
  void finish(void* running, const std::vector<Argument>& arguments,
              std::span<const std::uint64_t> lengths, Diagnostics& diagnostics) const;
  /// Runs one on all of its input. Only for a type that has the extension `whole`.
  void run_whole(void* running, const std::vector<Argument>& arguments,
                 const earflow_whole_call& call, Diagnostics& diagnostics) const;

  const Placement& placement() const { return placement_; }
  const earflow_node_type& functions() const { return placement_.type->functions; }
  void* handle() const { return handle_.get(); }
  const std::vector<Output>& outputs() const { return prepared_.outputs; }
  const std::vector<Finding>& report() const { return prepared_.report; }
  /// Those of `prepare`. The settings have their own.
  const std::vector<Diagnostic>& warnings() const { return warnings_; }
  /// The channels that it is called for one by one, or 1 if it takes them together.
  std::uint32_t separate_channels() const;
  /// Whether each call gets just one channel of each input.
  bool takes_inputs_apart() const {
    return placement_.type->per_channel && !prepared_.takes_all_channels;
  }
  std::uint32_t most_parts() const { return prepared_.most_parts; }
  Slicing slicing() const { return prepared_.slicing; }
  /// What an instance for a slice of this one's bands is prepared with.
  Placement slice_placement(BandRange bands) const;
  std::vector<Argument> slice_arguments(const std::vector<Argument>& arguments,
                                        BandRange bands) const;
  /// The input that it lasts as long as, if it has chosen one. See abi/ext/lead.h.
  std::optional<std::uint32_t> lead() const { return prepared_.lead; }
  /// See earflow_context.explain_not_finite. Empty if the node has given none.
  const std::string& not_finite_cause() const { return prepared_.not_finite_cause; }
  /// Those of the bands that a parameter has a value for. Empty if they have none.
  std::vector<double> centres_of(const Parameter& parameter) const;
  /// "node 'x' (gain, from /path/basic.so)", for a failure that may be the plugin's own.
  std::string origin() const;

 private:
  explicit Instance(Placement placement)
      : placement_(std::move(placement)), memory_(placement_.facilities.budget) {}

  // Each of these leaves its error in `diagnostics`.
  bool takes_inputs(Diagnostics& diagnostics) const;
  bool call_prepare(std::vector<Argument> arguments, Diagnostics& diagnostics);
  std::optional<std::vector<Argument>> without_curves(std::vector<Argument> arguments,
                                                      Diagnostics& diagnostics) const;
  void call_in_run(const std::vector<Argument>& arguments,
                   const std::function<void(const earflow_context*)>& function,
                   Diagnostics& diagnostics) const;
  void warn_of_stray_curves(const std::vector<Argument>& arguments, Diagnostics& diagnostics) const;

  Placement placement_;
  mutable Reservation memory_;  // A design may add to it.
  PluginObject handle_{nullptr, nullptr};
  Prepared prepared_;
  std::vector<Diagnostic> warnings_;
  mutable std::mutex control_;                  // Keeps `design` and `reset` apart.
  mutable std::atomic<bool> is_taken_ = false;  // Whether a run has `handle_`.
  mutable bool has_run_ = false;
};

}  // namespace earflow
