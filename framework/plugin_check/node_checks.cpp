#include "plugin_check/node_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/denormals.hpp"
#include "base/peak.hpp"
#include "base/text.hpp"
#include "engine/slices.hpp"
#include "plugin_check/guesses.hpp"
#include "plugin_check/latency_check.hpp"
#include "plugin_check/node_rig.hpp"

namespace earflow {
namespace {

using Recording = NodeRig::Recording;
constexpr std::size_t block_trial_frames = 8192;
/// A second at the usual rate, since such a node may need some length to work on.
constexpr std::size_t whole_trial_frames = 48000;

float quiet(std::size_t /*stream*/, std::size_t /*index*/) { return 0; }
float square(std::size_t /*stream*/, std::size_t index) { return index / 500 % 2 == 0 ? 1 : -1; }

/// Compares only as far as both recordings go, since a node that changes the rate may hold back
/// more frames in one run than in another.
double difference_db(const Recording& a, const Recording& b) {
  double error = 0;
  double energy = 1e-60;
  for (std::size_t c = 0; c < a.size(); ++c) {
    for (std::size_t i = 0; i < std::min(a[c].size(), b[c].size()); ++i) {
      if (!std::isfinite(a[c][i]) && !std::isfinite(b[c][i]))
        continue;  // `finite_output` reports those.
      error += std::pow(double{a[c][i]} - b[c][i], 2);
      energy += std::pow(double{a[c][i]}, 2);
    }
  }
  return 10 * std::log10(error / energy);
}

class Checks {
 public:
  explicit Checks(const NodeTrial& trial)
      : trial_(trial),
        type_(*trial.type),
        guesses_(type_.name),
        frames_(type_.whole.run != nullptr ? whole_trial_frames : block_trial_frames) {}

  void run() {
    check("description", &Checks::description);
    if (!check("prepare", &Checks::prepare)) return;
    const FlushDenormals flush;
    check("block sizes", &Checks::block_sizes);
    check("reset", &Checks::reset);
    check("finite output", &Checks::finite_output);
    check("latency", &Checks::latency);
    check("long input", &Checks::long_input);
    if (type_.summary.summarise != nullptr) check("summaries", &Checks::summaries);
    if (may_be_sliced()) check("slices", &Checks::slices);
    check("buffers", &Checks::buffers);
    check("allocation", &Checks::allocation);
  }

 private:
  bool check(const char* name, std::string (Checks::*find_fault)()) {
    trial_.starting(name);
    std::string fault;
    try {
      fault = (this->*find_fault)();
    } catch (const GraphError& error) {
      fault = error.first_error().message;
    } catch (const std::exception& error) {
      fault = error.what();
    }
    trial_.finished(fault);
    return fault.empty();
  }

  NodeRig& fresh(const Format& format) {
    return *rigs_.emplace_back(
        std::make_unique<NodeRig>(trial_.type, arguments_, format, trial_.allocation_count));
  }

  /// For unusual input, such as silence. A whole-signal node may refuse that with an error, and
  /// then gives nothing.
  Recording run_or_be_refused(NodeRig& rig, const Stimulus& stimulus, std::size_t frames) const {
    try {
      return rig.run(stimulus, frames, NodeRig::max_frames);
    } catch (const GraphError&) {
      if (type_.whole.run == nullptr) throw;
      return {};
    }
  }

  std::string description() {
    if (type_.help.empty()) return "the type has no help";
    for (const Parameter& parameter : type_.parameters) {
      if (parameter.help.empty()) return "parameter " + quote(parameter.name) + " has no help";
    }
    if (type_.inputs.size() == 1 && type_.inputs[0].name != "in")
      return "a single input should be called 'in'";
    if (type_.outputs.size() == 1 && type_.outputs[0].name != "out")
      return "a single output should be called 'out'";
    return "";
  }

  /// Finds values and inputs that the node takes.
  std::string prepare() {
    std::string first_refusal;
    for (const std::vector<Entry>& entries : guesses_.sets_for(type_, trial_.given)) {
      Diagnostics diagnostics;
      arguments_ = check_arguments(type_, entries, guesses_.position(), diagnostics);
      diagnostics.throw_if_errors();
      for (const Format& format : trial_formats()) {
        try {
          fresh(format);
          formats_.push_back(format);
        } catch (const GraphError& error) {
          if (first_refusal.empty()) first_refusal = error.first_error().message;
        }
      }
      if (!formats_.empty()) return "";
    }
    return first_refusal + "; --set gives it other values";
  }

  std::string block_sizes() {
    for (const Format& format : formats_) {
      const Recording expected = fresh(format).run(hiss, frames_, NodeRig::max_frames);
      for (const std::uint32_t block : {1U, 63U}) {
        const double db = difference_db(expected, fresh(format).run(hiss, frames_, block));
        if (!(db < -100))
          return fmt::format("blocks of {} and {} frames differ by {:.0f} dB", block,
                             NodeRig::max_frames, db);
      }
    }
    return "";
  }

  std::string reset() {
    NodeRig& rig = fresh(formats_[0]);
    const Recording first = rig.run(hiss, frames_, NodeRig::max_frames);
    const auto fault_after = [&](const char* what, const auto& start_anew) {
      run_or_be_refused(rig, square, 777);
      start_anew();
      const double db = difference_db(first, rig.run(hiss, frames_, NodeRig::max_frames));
      return db < -100 ? "" : fmt::format("after {} the output differs by {:.0f} dB", what, db);
    };
    std::string fault = fault_after("a reset", [&] { rig.reset(); });
    if (fault.empty() && type_.clear.clear != nullptr)
      fault = fault_after("clearing", [&] { rig.reset(true); });
    if (fault.empty() && type_.copy.make != nullptr)
      fault = fault_after("copying", [&] { rig.switch_to_copy(); });
    return fault;
  }

  std::string finite_output() {
    for (const Format& format : formats_) {
      NodeRig& rig = fresh(format);
      const auto finite = [&](const Stimulus& stimulus) {
        const Recording output = run_or_be_refused(rig, stimulus, frames_);
        return std::all_of(output.begin(), output.end(),
                           [](const auto& channel) { return std::isfinite(peak(channel)); });
      };
      if (!finite(quiet)) return "silence gives a NaN or an infinity";
      if (!finite(hiss) || !finite(square) || !finite(quiet))
        return "loud input gives a NaN or an infinity";
      for (std::size_t i = 0; i < arguments_.size(); ++i) {
        const Parameter& parameter = type_.parameters[i];
        for (const double end : {parameter.control.minimum, parameter.control.maximum}) {
          if (!parameter.live || !std::isfinite(end)) continue;
          std::vector<Argument> changed = arguments_;
          changed[i] = {.given = true, .numbers = {end}, .position = arguments_[i].position};
          try {
            rig.change(changed, 1000);
          } catch (const GraphError&) {
            continue;  // A node may refuse a value.
          }
          if (!finite(hiss))
            return fmt::format("{} at {} gives a NaN or an infinity", parameter.name, end);
        }
      }
    }
    return "";
  }

  std::string latency() {
    constexpr std::size_t at = 4800;
    NodeRig& rig = fresh(formats_[0]);
    const Output output = rig.outputs()[0];
    if (type_.whole.run != nullptr || output.format.is_summary()) return "";
    const double ratio = output.format.rate / rig.input_format().rate;
    const auto claimed = static_cast<double>(output.timing.latency);
    const std::size_t frames =
        4 * at +
        static_cast<std::size_t>((claimed + static_cast<double>(output.timing.lag)) / ratio);
    const auto impulse = [&](std::size_t, std::size_t index) {
      return index / formats_[0].bands == at ? 0.5F : 0.0F;
    };
    std::vector<float> answer = rig.run(impulse, frames, NodeRig::max_frames)[0];
    const std::vector<float> rest = fresh(formats_[0]).run(quiet, frames, NodeRig::max_frames)[0];
    for (std::size_t i = 0; i < std::min(answer.size(), rest.size()); ++i)
      answer[i] = std::abs(answer[i] - rest[i]);
    return latency_fault(answer, at * ratio, output, ratio != 1);
  }

  /// Runs longer for an output with a low rate: until 3 frames past its lag are due.
  std::string long_input() {
    constexpr double most_frames = 1 << 27;
    if (type_.whole.run != nullptr) return "";
    const auto samples_per_second = [](const Format& format) {
      return format.rate * format.channels * format.bands;
    };
    NodeRig rig(trial_.type, arguments_, std::ranges::min(formats_, {}, samples_per_second),
                trial_.allocation_count);
    double seconds = trial_.long_seconds;
    for (const Output& output : rig.outputs()) {
      if (!output.format.is_summary())
        seconds =
            std::max(seconds, static_cast<double>(output.timing.lag + 3) / output.format.rate);
    }
    std::string fault;
    try {
      const double rate = rig.input_format().rate;
      const double frames =
          std::max(std::min(seconds * rate, most_frames), trial_.long_seconds * rate);
      fault = rig.run_long(hiss, static_cast<std::uint64_t>(frames))
                  ? rig.buffer_fault()
                  : "it gives a NaN or an infinity";
    } catch (const std::runtime_error& error) {
      fault = error.what();
    }
    if (fault.empty() && rig.allocations() > 0 && allocation().empty())
      fault = "it has used the heap";
    if (fault.empty() || fault == buffers()) return "";  // That check reports its own.
    const bool is_behind = contains_any(fault, {"its lag"});
    return fmt::format(
        "after {:.1f} s, {}{}", rig.seconds_run(), fault,
        is_behind ? "; for one value that stands for the whole input, give a summary" : "");
  }

  /// A summary must ignore the frames before time 0 and after the input's end, and must not change
  /// by being asked for.
  std::string summaries() {
    const Format& format = formats_[0];
    NodeRig& plain = fresh(format);
    // A paced node starts at time 0, and gets silence after the end.
    const std::size_t before = plain.is_paced() ? 0 : 300;
    const std::size_t end = before + frames_;
    const auto from = [&](std::size_t first) {
      return [&, first](std::size_t stream, std::size_t index) {
        const std::size_t place = first * format.bands + index;
        if (place >= end * format.bands) return before > 0 ? 2 * square(stream, index) : 0;
        return place < before * format.bands ? 0 : hiss(stream, place - before * format.bands);
      };
    };
    Recording expected = plain.run(hiss, frames_, NodeRig::max_frames);
    NodeRig& bounded = fresh(format);
    bounded.bound_input(before, end);
    bounded.run(from(0), frames_ / 2, NodeRig::max_frames);
    const Recording found = bounded.run(from(frames_ / 2), frames_, NodeRig::max_frames);

    auto channel = expected.begin();
    for (const Output& output : plain.outputs()) {
      for (std::size_t c = 0; c < output.format.channels; ++c, ++channel) {
        if (!output.format.is_summary()) channel->clear();
      }
    }
    if (difference_db(expected, found) < -40) return "";
    return "a summary changes when it is asked for twice, or counts frames before time 0 or after "
           "the input's end, which own_input leaves out";
  }

  bool may_be_sliced() const {
    return type_.summary.summarise == nullptr && type_.whole.run == nullptr &&
           type_.end.finish == nullptr && rigs_[0]->slicing() != Slicing::none;
  }

  /// Runs the highest bands alone, as a second thread would.
  std::string slices() {
    for (const Format& format : formats_) {
      NodeRig& whole = fresh(format);
      const std::uint32_t bands = whole.outputs()[0].format.bands;
      if (whole.slicing() == Slicing::none || bands <= least_slice_bands) continue;
      const BandRange range{bands - least_slice_bands, least_slice_bands};
      NodeRig& slice = *rigs_.emplace_back(std::make_unique<NodeRig>(whole, range));
      for (const Output& output : slice.outputs()) {
        if (output.format.bands != range.count) return "an output has other bands than its slice";
      }
      const auto among_all = [&](std::size_t index) {
        return index / range.count * bands + range.first + index % range.count;
      };
      const auto sliced_hiss = [&](std::size_t stream, std::size_t index) {
        return hiss(stream, format.bands > 1 ? among_all(index) : index);
      };
      const Recording all = whole.run(hiss, frames_, NodeRig::max_frames);
      const Recording some = slice.run(sliced_hiss, frames_, NodeRig::max_frames);
      for (std::size_t c = 0; c < some.size(); ++c) {
        for (std::size_t i = 0; i < some[c].size(); ++i) {
          if (among_all(i) < all[c].size() && some[c][i] != all[c][among_all(i)])
            return "a band gets other samples in a slice than among all the bands; they must not "
                   "depend on its number, or on other bands";
        }
      }
    }
    return "";
  }

  std::string buffers() {
    for (const auto& rig : rigs_) {
      if (!rig->buffer_fault().empty()) return rig->buffer_fault();
    }
    return "";
  }

  std::string allocation() {
    long count = 0;
    for (const auto& rig : rigs_) count += rig->allocations();
    return count == 0
               ? ""
               : fmt::format("process, apply or clear allocated or freed memory {} times", count);
  }

  const NodeTrial& trial_;
  const NodeType& type_;
  Guesses guesses_;
  std::size_t frames_;
  std::vector<Argument> arguments_;
  std::vector<Format> formats_;
  std::vector<std::unique_ptr<NodeRig>> rigs_;
};

}  // namespace

void check_node(const NodeTrial& trial) { Checks(trial).run(); }

}  // namespace earflow
