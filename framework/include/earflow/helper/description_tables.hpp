#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "../node.h"
#include "description.hpp"

namespace earflow::detail {

/// Owns a Description, and the C structs that point into it.
class DescriptionTables {
 public:
  explicit DescriptionTables(Description description) : description_(std::move(description)) {
    for (const Port& port : description_.inputs) inputs_.push_back(add(port));
    for (const Port& port : description_.outputs) outputs_.push_back(add(port));
    for (const Parameter& parameter : description_.parameters) list_.push_back(add(parameter));
    for (const Exclusion& rule : description_.exclusions) exclusion_list_.push_back(add(rule));
    exclusion_list_.push_back(nullptr);
    inputs_.push_back(nullptr);
    outputs_.push_back(nullptr);
    list_.push_back(nullptr);
  }
  DescriptionTables(const DescriptionTables&) = delete;
  DescriptionTables& operator=(const DescriptionTables&) = delete;

  bool per_channel() const { return description_.per_channel; }

  earflow_node_exclusions exclusions() const {
    return {sizeof(earflow_node_exclusions), exclusion_list_.data()};
  }

  /// A type that lacks only its functions.
  earflow_node_type type() const {
    earflow_node_type type{};
    type.size = sizeof type;
    type.flags = static_cast<std::uint32_t>(description_.role) |
                 flag(description_.per_channel, EARFLOW_PER_CHANNEL) |
                 flag(description_.refuses_levels, EARFLOW_REFUSES_LEVELS);
    type.name = description_.name.c_str();
    type.help = description_.help.c_str();
    type.inputs = inputs_.data();
    type.outputs = outputs_.data();
    type.parameters = list_.data();
    return type;
  }

 private:
  static std::uint32_t flag(bool set, std::uint32_t bit) { return set ? bit : 0; }

  const earflow_port* add(const Port& port) {
    return &ports_.emplace_back(earflow_port{
        sizeof(earflow_port),
        flag(port.many, EARFLOW_PORT_MANY) | flag(port.optional, EARFLOW_PORT_OPTIONAL),
        port.name.c_str(), port.help.c_str()});
  }

  const earflow_exclusion* add(const Exclusion& rule) {
    return &exclusions_.emplace_back(
        earflow_exclusion{sizeof(earflow_exclusion), rule.parameter.c_str(), rule.other.c_str(),
                          rule.unless.empty() ? nullptr : rule.unless.c_str()});
  }

  const earflow_parameter* add(const Parameter& from) {
    std::vector<const char*>& choices = choices_.emplace_back();
    for (const std::string& choice : from.choices) choices.push_back(choice.c_str());
    choices.push_back(nullptr);
    return &parameters_.emplace_back(earflow_parameter{
        .size = sizeof(earflow_parameter),
        .kind = static_cast<std::uint32_t>(from.kind),
        .shape = static_cast<std::uint32_t>(from.shape),
        .flags = flag(from.live, EARFLOW_LIVE) | flag(from.required, EARFLOW_REQUIRED),
        .name = from.name.c_str(),
        .help = from.help.c_str(),
        .unit = from.unit.c_str(),
        .default_value = from.default_value.empty() ? nullptr : from.default_value.c_str(),
        .choices = choices.data(),
        .minimum = from.range.minimum,
        .maximum = from.range.maximum,
        .control_minimum = from.control.minimum,
        .control_maximum = from.control.maximum,
        .frequencies = from.frequencies.data(),
        .frequency_count = static_cast<std::uint32_t>(from.frequencies.size())});
  }

  Description description_;
  std::deque<earflow_port> ports_;
  std::deque<earflow_parameter> parameters_;
  std::deque<std::vector<const char*>> choices_;
  std::vector<const earflow_port*> inputs_;
  std::vector<const earflow_port*> outputs_;
  std::vector<const earflow_parameter*> list_;
  std::deque<earflow_exclusion> exclusions_;
  std::vector<const earflow_exclusion*> exclusion_list_;
};

}  // namespace earflow::detail
