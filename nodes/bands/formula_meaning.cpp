#include "bands/formula_meaning.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace earflow::nodes {
namespace {

/// The degree of a value is the power to which it grows with the sound's amplitude: 1 for an
/// amplitude, 2 for a power, and 0 for a plain value or a constant.
constexpr double unclear = NAN;

double degree_of(SignalKind kind) {
  return kind == SignalKind::amplitude ? 1 : kind == SignalKind::power ? 2 : 0;
}

/// Of a sum, or of a choice between two. A constant fits in with anything.
double common_degree(double a, double b) { return a == 0 ? b : b == 0 || a == b ? a : unclear; }

double degree_of(const Term& term, const Expression& formula, std::span<const double> degrees) {
  const Term& left = formula[term.operands.front()];
  const Term& right = formula[term.operands.back()];
  const double a = degrees[term.operands.front()];
  const double b = degrees[term.operands.back()];
  switch (term.operation) {
    case Operation::negate:
    case Operation::abs: return a;
    case Operation::sqrt: return a / 2;
    case Operation::add:
    case Operation::subtract:
    case Operation::min:
    case Operation::max: return common_degree(a, b);
    case Operation::choose: return common_degree(degrees[term.operands[1]], b);
    // Of two different signals, one is most likely a gain.
    case Operation::multiply:
      return a == 0 || b == 0 || (left.variable && left.variable == right.variable) ? a + b
                                                                                    : unclear;
    case Operation::divide: return a - b;
    case Operation::power: return right.number ? a * *right.number : a == 0 ? 0 : unclear;
    case Operation::sign:
    case Operation::log:
    case Operation::log10:
    case Operation::log1p:
    case Operation::less:
    case Operation::at_most:
    case Operation::equal:
    case Operation::unequal: return 0;
    default: return a == 0 && b == 0 ? 0 : unclear;
  }
}

/// Of each term.
std::vector<double> degrees_of(const Expression& formula, std::span<const SignalKind> inputs) {
  std::vector<double> degrees;
  for (const Term& term : formula) {
    const bool is_input = term.variable && *term.variable < inputs.size();
    degrees.push_back(is_input                ? degree_of(inputs[*term.variable])
                      : term.operands.empty() ? 0
                                              : degree_of(term, formula, degrees));
  }
  return degrees;
}

/// `earlier` says it of the terms before this one.
bool is_level(const Term& term, const std::vector<bool>& earlier, std::span<const double> degrees) {
  const std::size_t left = term.operands.front();
  const std::size_t right = term.operands.back();
  const auto is_scaled = [&](std::size_t level, std::size_t factor) {
    return earlier[level] && !earlier[factor] && degrees[factor] == 0;
  };
  switch (term.operation) {
    case Operation::negate:
    case Operation::floor:
    case Operation::add:
    case Operation::subtract:
    case Operation::min:
    case Operation::max: return earlier[left] || earlier[right];
    case Operation::choose: return earlier[term.operands[1]] || earlier[right];
    case Operation::multiply: return is_scaled(left, right) || is_scaled(right, left);
    case Operation::divide: return is_scaled(left, right);
    default: return false;
  }
}

}  // namespace

bool gives_levels(const Expression& formula, std::span<const SignalKind> inputs,
                  std::span<const bool> levels) {
  const std::vector<double> degrees = degrees_of(formula, inputs);
  std::vector<bool> found;
  for (const Term& term : formula) {
    found.push_back(term.operands.empty()
                        ? term.variable && *term.variable < levels.size() && levels[*term.variable]
                        : is_level(term, found, degrees));
  }
  return found.back();
}

SignalKind kind_of_formula(const Expression& formula, std::span<const SignalKind> inputs) {
  const std::vector<double> degrees = degrees_of(formula, inputs);
  const bool names_input = std::ranges::any_of(
      formula, [&](const Term& term) { return term.variable && *term.variable < inputs.size(); });
  if (degrees.back() == 2) return SignalKind::power;
  // One amplitude over another may well be sound, as from a gain control.
  const bool may_be_sound =
      inputs[0] == SignalKind::amplitude && std::ranges::any_of(formula, [&](const Term& term) {
        return term.operation == Operation::divide && degrees[term.operands.back()] != 0;
      });
  const bool is_plain = degrees.back() == 0 && names_input && !may_be_sound;
  return is_plain ? SignalKind::plain : SignalKind::amplitude;
}

bool is_decision(const Expression& formula) {
  using enum Operation;
  const Term& last = formula.back();
  if (last.operands.empty()) return false;
  if (last.operation == choose)
    return formula[last.operands[1]].number && formula[last.operands[2]].number;
  return std::ranges::count(std::array{less, at_most, equal, unequal}, last.operation) > 0;
}

bool keeps_unit(const Expression& formula) {
  static constexpr std::size_t y = 1;
  static constexpr std::size_t z = 2;
  using enum Operation;
  return std::all_of(formula.begin(), formula.end(), [](const Term& term) {
    if (term.operands.empty()) return !term.variable || *term.variable < y || *term.variable > z;
    return std::ranges::count(std::array{negate, abs, add, subtract, min, max}, term.operation) > 0;
  });
}

}  // namespace earflow::nodes
