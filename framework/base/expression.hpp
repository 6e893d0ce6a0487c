// The grammar of arithmetic, for the values of a graph file and for nodes.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace earflow {

enum class Operation : std::uint8_t {
  negate,
  abs,
  sqrt,
  exp,
  log,
  log10,
  log1p,
  tanh,
  sin,
  cos,
  floor,
  sign,
  add,
  subtract,
  multiply,
  divide,
  power,
  mod,
  min,
  max,
  less,
  at_most,
  equal,
  unequal,
  choose
};

/// A number, a variable, or an operation on earlier terms.
struct Term {
  std::optional<double> number = {};
  std::optional<std::size_t> variable = {};
  std::size_t offset = 0;  ///< Of a variable, in the text.
  Operation operation = Operation::negate;
  std::vector<std::size_t> operands = {};
};

/// The last term is the result. Every other is an operand of exactly one later term.
using Expression = std::vector<Term>;

class ExpressionError : public std::runtime_error {
 public:
  ExpressionError(std::size_t at, const std::string& message)
      : std::runtime_error(message), offset(at) {}
  std::size_t offset;  ///< In bytes.
};

inline constexpr std::size_t longest_expression = 4096;
inline constexpr std::size_t deepest_expression = 64;

/// `variables` has the names that it may use. Throws an ExpressionError.
Expression parse_expression(std::string_view text, const std::vector<std::string>& variables);

/// Operands that the operation does not take are ignored.
double calculate(Operation operation, double a, double b, double c);

/// `variables` has a value for each name that `parse_expression` was given.
double evaluate(const Expression& expression, std::span<const double> variables);

}  // namespace earflow
