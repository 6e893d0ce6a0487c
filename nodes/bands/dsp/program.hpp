// Compiles a formula into a list of operations on registers.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/expression.hpp"

namespace earflow::dsp {

/// What a formula can name. Each is the register of that number.
enum class Variable : std::uint8_t { x, y, z, f, t, a, b, c };
inline constexpr std::size_t variable_count = 8;

struct Instruction {
  Operation operation;
  std::size_t result;
  std::array<std::size_t, 3> operands;  ///< Those that it does not need are the first again.
};

struct Program {
  struct Constant {
    std::size_t place;
    double value;
  };

  /// Those that need only constants, f, a, b and c. They run first, and only when those change.
  std::vector<Instruction> preparations;
  std::vector<Instruction> instructions;  ///< The last one makes the result.
  std::vector<Constant> constants;
  std::size_t registers = variable_count;
  std::size_t result = 0;
  /// Where in the text each variable is first named.
  std::array<std::optional<std::size_t>, variable_count> uses;
  /// Whether some step could magnify the rounding of a float, as a difference of products can.
  bool needs_double = false;

  const std::optional<std::size_t>& use_of(Variable variable) const {
    return uses[static_cast<std::size_t>(variable)];
  }
  /// Which of its steps can turn finite values into a NaN or an infinity, in words. "" if only an
  /// overflow can.
  std::string hazards() const;
};

/// Throws an ExpressionError.
Expression parse_formula(std::string_view text);

Program compile(const Expression& formula);

}  // namespace earflow::dsp
