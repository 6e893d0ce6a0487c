// abi/description.h as C++ values, to be written with designated initialisers.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "../node.h"

namespace earflow {

enum class Kind : std::uint32_t {
  number = EARFLOW_NUMBER,
  integer = EARFLOW_INTEGER,
  boolean = EARFLOW_BOOLEAN,
  choice = EARFLOW_CHOICE,
  text = EARFLOW_TEXT,
  file = EARFLOW_FILE,
};

enum class Shape : std::uint32_t {
  single = EARFLOW_SINGLE,
  list = EARFLOW_LIST,
  per_band = EARFLOW_PER_BAND,  ///< One number for all bands, or a list with one for each.
  rows = EARFLOW_ROWS,          ///< A list of lists, all of one length.
};

enum class Role : std::uint32_t { processor = 0, source = EARFLOW_SOURCE, sink = EARFLOW_SINK };

/// Inclusive.
struct Range {
  double minimum = -HUGE_VAL;
  double maximum = HUGE_VAL;
};

struct Parameter {
  std::string name = {};
  std::string help = {};
  Kind kind = Kind::number;
  Shape shape = Shape::single;
  std::string default_value = {};  ///< In YAML. Empty for none.
  Range range = {};
  std::string unit = {};
  std::vector<std::string> choices = {};  ///< For a number: words that may stand in for it.
  bool required = false;
  bool live = false;
  Range control = {0, 0};                ///< What a slider spans, if less than `range`.
  std::vector<double> frequencies = {};  ///< For `per_band`, where the bands are fixed.
};

struct Port {
  std::string name = {};
  std::string help = {};
  bool many = false;      ///< The last input only: takes one connection or more.
  bool optional = false;  ///< Any input but the first: may be left unconnected.
};

/// `parameter` has no effect beside `other`. See earflow_exclusion.
struct Exclusion {
  std::string parameter;
  std::string other;
  std::string unless = {};  ///< The one choice of `other` with which it has.
};

struct Description {
  std::string name = {};
  std::string help = {};  ///< Its first line stands alone as a summary.
  Role role = Role::processor;
  bool per_channel = false;  ///< Channels are treated apart, and so may run in parallel.
  std::vector<Port> inputs = {{.name = "in"}};
  std::vector<Port> outputs = {{.name = "out"}};
  std::vector<Parameter> parameters = {};
  bool refuses_levels = false;  ///< It works on amplitudes, so levels in dB are an error.
  std::vector<Exclusion> exclusions = {};
};

}  // namespace earflow
