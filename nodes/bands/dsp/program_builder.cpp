#include "bands/dsp/program_builder.hpp"

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace earflow::dsp {
namespace {

/// The arithmetic that constants are usually written with. Anything else is left to the kernel.
std::optional<double> fold(Operation operation, double a, double b) {
  switch (operation) {
    case Operation::negate: return -a;
    case Operation::sqrt: return std::sqrt(a);
    case Operation::add: return a + b;
    case Operation::subtract: return a - b;
    case Operation::multiply: return a * b;
    case Operation::divide: return a / b;
    case Operation::power: return std::pow(a, b);
    default: return std::nullopt;
  }
}

}  // namespace

ProgramBuilder::Term ProgramBuilder::variable(Variable variable, std::size_t offset) {
  const auto place = static_cast<std::size_t>(variable);
  if (!program_.uses[place]) program_.uses[place] = offset;
  if (variable == Variable::t) program_.needs_double = true;
  return {.place = place, .is_rounded = variable > Variable::z};
}

std::size_t ProgramBuilder::place_of(const Term& term) {
  if (!term.constant) return term.place;
  constexpr double comfortable = 1e12;  // A float holds a product of three such.
  const double size = std::abs(*term.constant);
  if (size != 0 && !(size < comfortable && size > 1 / comfortable)) program_.needs_double = true;
  program_.constants.push_back({program_.registers, *term.constant});
  return program_.registers++;
}

/// Floats are twice as fast, and will do where no step makes a relative error much larger.
void ProgramBuilder::weigh_precision(Operation operation, std::initializer_list<Term> operands) {
  const auto is_exact = [](const Term& term) {
    return term.constant ? static_cast<float>(*term.constant) == *term.constant : !term.is_rounded;
  };
  const Term& last = *std::prev(operands.end());
  switch (operation) {
    case Operation::negate:
    case Operation::abs:
    case Operation::sqrt:
    case Operation::min:
    case Operation::max:
    case Operation::multiply:
    case Operation::choose: return;
    case Operation::divide: program_.needs_double |= last.is_temporary; return;
    case Operation::power:
      program_.needs_double |= !(last.constant > 0 && last.constant <= 4);
      return;
    case Operation::sin:
    case Operation::cos: program_.needs_double = true; return;
    default: program_.needs_double |= !std::all_of(operands.begin(), operands.end(), is_exact);
  }
}

ProgramBuilder::Term ProgramBuilder::apply(Operation operation,
                                           std::initializer_list<Term> operands) {
  const Term& first = *operands.begin();
  const Term& last = *std::prev(operands.end());
  if (first.constant && last.constant) {
    const std::optional<double> folded = fold(operation, *first.constant, *last.constant);
    if (folded && std::isfinite(*folded)) return number(*folded);
  }
  if (operation == Operation::power && last.constant == 2)
    return apply(Operation::multiply, {first, first});
  if (operation == Operation::power && last.constant == 0.5) return apply(Operation::sqrt, {first});

  weigh_precision(operation, operands);
  Instruction instruction{operation, 0, {}};
  std::size_t count = 0;
  for (const Term& operand : operands) {
    instruction.operands[count++] = place_of(operand);
    if (operand.is_temporary && std::count(free_.begin(), free_.end(), operand.place) == 0)
      free_.push_back(operand.place);
  }
  std::fill(instruction.operands.begin() + count, instruction.operands.end(),
            instruction.operands[0]);
  if (free_.empty()) free_.push_back(program_.registers++);
  instruction.result = free_.back();
  free_.pop_back();
  program_.instructions.push_back(instruction);
  return {.place = instruction.result, .is_temporary = true, .is_rounded = true};
}

Program ProgramBuilder::finish(const Term& result) {
  program_.result = place_of(result);
  return std::move(program_);
}

std::string Program::hazards() const {
  std::vector<std::string> found;
  const auto note = [&](std::initializer_list<Operation> operations, const char* hazard) {
    const auto is_one = [&](const Instruction& step) {
      return std::count(operations.begin(), operations.end(), step.operation) > 0;
    };
    if (std::any_of(instructions.begin(), instructions.end(), is_one)) found.emplace_back(hazard);
  };
  note({Operation::log, Operation::log10, Operation::log1p},
       "the log of a negative number or of 0");
  note({Operation::sqrt}, "the square root of a negative number");
  note({Operation::power}, "a fractional power of a negative number");
  note({Operation::divide}, "a division by 0");
  return join(found);
}

}  // namespace earflow::dsp
