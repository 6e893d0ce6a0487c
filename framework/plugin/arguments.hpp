// Checks the values that a graph gives a node against the parameters that its type describes.
#pragma once

#include <earflow/helper/description.hpp>

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/value.hpp"
#include "plugin/written_samples.hpp"

namespace earflow {

/// By Kind.
inline constexpr std::array<std::string_view, 6> kind_names{"number", "integer", "boolean",
                                                            "choice", "text",    "file"};

/// The value of one parameter of one node. See earflow_value.
struct Argument {
  bool given = false;
  bool is_list = false;
  std::vector<double> numbers = {};
  std::string text = {};
  Position position = {};  ///< Where it was given.
  /// For a curve: the frequency of each of `numbers`, ascending.
  std::vector<double> curve_hz = {};
  std::uint32_t columns = 0;                   ///< For rows: how many of `numbers` make one.
  std::shared_ptr<const Argument> curve = {};  ///< For a list that was read off a curve: that.
  /// For a file whose samples are written in its place. `text` then names no file.
  std::shared_ptr<const WrittenSamples> samples = {};

  bool empty() const { return numbers.empty() && text.empty(); }
  bool same_value(const Argument& other) const {
    return is_list == other.is_list && numbers == other.numbers && text == other.text &&
           curve_hz == other.curve_hz && columns == other.columns &&
           (samples && other.samples ? *samples == *other.samples : samples == other.samples);
  }
  /// Whether a node could not tell the two apart.
  bool is_same(const Argument& other) const { return given == other.given && same_value(other); }
};

/// A curve as a list with its value at each of `centres_hz`. It runs straight over log frequency
/// between its points, and is level beyond them.
Argument along_curve(const Parameter& parameter, const Argument& curve,
                     std::span<const double> centres_hz);

/// Empty where the parameter has no default.
Argument default_argument(const Parameter& parameter);

Argument check_argument(const Parameter& parameter, const Value& value, Diagnostics& diagnostics);

/// One argument for each of the type's parameters, in their order.
std::vector<Argument> check_arguments(const Description& type, const std::vector<Entry>& entries,
                                      const Position& node, Diagnostics& diagnostics);

/// As a graph file would have it.
std::string argument_yaml(const Parameter& parameter, const Argument& argument);

/// "a number from 1 to 9 Hz", for messages and help.
std::string allowed_values(const Parameter& parameter);

}  // namespace earflow
