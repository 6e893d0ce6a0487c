#include "plugin_check/node_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/peak.hpp"
#include "base/text.hpp"
#include "engine/denormals.hpp"
#include "plugin_check/guesses.hpp"
#include "plugin_check/node_rig.hpp"

namespace earflow {
namespace {

using Recording = NodeRig::Recording;
constexpr std::size_t trial_frames = 8192;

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
        continue;  // Another check's business.
      error += std::pow(double{a[c][i]} - b[c][i], 2);
      energy += std::pow(double{a[c][i]}, 2);
    }
  }
  return 10 * std::log10(error / energy);
}

class Checks {
 public:
  explicit Checks(const NodeTrial& trial)
      : trial_(trial), type_(*trial.type), guesses_(type_.name) {}

  void run() {
    check("description", &Checks::description);
    if (!check("prepare", &Checks::prepare)) return;
    const FlushDenormals flush;
    check("block sizes", &Checks::block_sizes);
    check("reset", &Checks::reset);
    check("finite output", &Checks::finite_output);
    check("latency", &Checks::latency);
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
      const Recording expected = fresh(format).run(hiss, trial_frames, NodeRig::max_frames);
      for (const std::uint32_t block : {1U, 63U}) {
        const double db = difference_db(expected, fresh(format).run(hiss, trial_frames, block));
        if (!(db < -100))
          return fmt::format("blocks of {} and {} frames differ by {:.0f} dB", block,
                             NodeRig::max_frames, db);
      }
    }
    return "";
  }

  std::string reset() {
    NodeRig& rig = fresh(formats_[0]);
    const Recording first = rig.run(hiss, trial_frames, NodeRig::max_frames);
    const auto fault_after = [&](const char* what, const auto& start_anew) {
      rig.run(square, 777, NodeRig::max_frames);
      start_anew();
      const double db = difference_db(first, rig.run(hiss, trial_frames, NodeRig::max_frames));
      return db < -100 ? "" : fmt::format("after {} the output differs by {:.0f} dB", what, db);
    };
    std::string fault = fault_after("a reset", [&] { rig.reset(); });
    if (fault.empty() && type_.clear.clear != nullptr)
      fault = fault_after("clearing", [&] { rig.reset(true); });
    if (fault.empty() && type_.copy.make != nullptr)
      fault = fault_after("copying", [&] { rig.go_over_to_copy(); });
    return fault;
  }

  std::string finite_output() {
    for (const Format& format : formats_) {
      NodeRig& rig = fresh(format);
      const auto finite = [&](const NodeRig::Stimulus& stimulus) {
        const Recording output = rig.run(stimulus, trial_frames, NodeRig::max_frames);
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

  /// The answer to an impulse must not peak before the latency, nor start after it and the tail.
  std::string latency() {
    constexpr std::size_t at = 4800;
    NodeRig& rig = fresh(formats_[0]);
    const Output output = rig.first_output();
    if (type_.whole.run != nullptr || output.format.rate == 0) return "";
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

    const auto top = std::max_element(answer.begin(), answer.end());
    if (top == answer.end() || !(*top > 0)) return "";
    const auto delay_of = [&](auto sample) {
      const auto frame = (sample - answer.begin()) / output.format.bands;
      return static_cast<double>(frame) - at * ratio;
    };
    const double onset =
        delay_of(std::find_if(answer.begin(), top, [&](float x) { return x > 1e-6F * *top; }));
    const double slack = ratio == 1 ? 0 : 1;
    if (onset > claimed + static_cast<double>(output.timing.tail) + slack) {
      return fmt::format("it claims a latency of {}, but answers an impulse only after {} frames",
                         claimed, onset);
    }
    if (claimed > 0 && delay_of(top) < claimed - 1) {
      return fmt::format("it claims a latency of {}, but its answer peaks after {} frames", claimed,
                         delay_of(top));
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
  std::vector<Argument> arguments_;
  std::vector<Format> formats_;
  std::vector<std::unique_ptr<NodeRig>> rigs_;
};

}  // namespace

void check_node(const NodeTrial& trial) { Checks(trial).run(); }

}  // namespace earflow
