#include "bands/dsp/program.hpp"

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace earflow::dsp {
namespace {

/// The arithmetic that constants are usually written with. Anything else is left to the kernel.
std::optional<double> fold(Operation operation, double a, double b) {
  switch (operation) {
    case Operation::negate:
    case Operation::sqrt:
    case Operation::add:
    case Operation::subtract:
    case Operation::multiply:
    case Operation::divide:
    case Operation::power: return calculate(operation, a, b, 0);
    default: return std::nullopt;
  }
}

/// A value that has been built. One that is in a register may be used once.
struct Operand {
  std::optional<double> constant = {};
  std::size_t place = 0;
  bool is_computed = false;
  bool is_signal = false;   ///< It depends on x, y, z or t.
  bool is_rounded = false;  ///< In float, it would be no longer exact.
};

/// Makes a Program step by step. It works out what is constant, and uses registers again.
class ProgramBuilder {
 public:
  Operand variable(Variable variable, std::size_t offset);
  Operand apply(Operation operation, const std::vector<Operand>& operands);
  Program finish(const Operand& result);

 private:
  std::size_t place_of(const Operand& operand);
  void weigh_precision(Operation operation, const std::vector<Operand>& operands);

  Program program_;
  std::vector<std::size_t> free_;
};

Operand ProgramBuilder::variable(Variable variable, std::size_t offset) {
  const auto place = static_cast<std::size_t>(variable);
  if (!program_.uses[place]) program_.uses[place] = offset;
  if (variable == Variable::t) program_.needs_double = true;
  return {.place = place,
          .is_signal = variable <= Variable::z || variable == Variable::t,
          .is_rounded = variable > Variable::z};
}

std::size_t ProgramBuilder::place_of(const Operand& operand) {
  if (!operand.constant) return operand.place;
  constexpr double comfortable = 1e12;  // A float holds a product of three such.
  const double size = std::abs(*operand.constant);
  if (size != 0 && !(size < comfortable && size > 1 / comfortable)) program_.needs_double = true;
  program_.constants.push_back({program_.registers, *operand.constant});
  return program_.registers++;
}

/// Floats are twice as fast, and will do where no step makes a relative error much larger.
void ProgramBuilder::weigh_precision(Operation operation, const std::vector<Operand>& operands) {
  const auto is_exact = [](const Operand& operand) {
    return operand.constant ? static_cast<float>(*operand.constant) == *operand.constant
                            : !operand.is_rounded;
  };
  const Operand& last = operands.back();
  switch (operation) {
    case Operation::negate:
    case Operation::abs:
    case Operation::sqrt:
    case Operation::min:
    case Operation::max:
    case Operation::multiply:
    case Operation::choose: return;
    case Operation::divide: program_.needs_double |= last.is_computed; return;
    case Operation::power:
      program_.needs_double |= !(last.constant > 0 && last.constant <= 4);
      return;
    case Operation::mod:
    case Operation::sin:
    case Operation::cos: program_.needs_double = true; return;
    default: program_.needs_double |= !std::all_of(operands.begin(), operands.end(), is_exact);
  }
}

Operand ProgramBuilder::apply(Operation operation, const std::vector<Operand>& operands) {
  const Operand& first = operands.front();
  const Operand& last = operands.back();
  if (first.constant && last.constant) {
    const std::optional<double> folded = fold(operation, *first.constant, *last.constant);
    if (folded && std::isfinite(*folded)) return {folded};
  }
  if (operation == Operation::power && last.constant == 2)
    return apply(Operation::multiply, {first, first});
  if (operation == Operation::power && last.constant == 0.5) return apply(Operation::sqrt, {first});

  weigh_precision(operation, operands);
  Instruction instruction{operation, 0, {}};
  std::size_t count = 0;
  for (const Operand& operand : operands) {
    instruction.operands[count++] = place_of(operand);
    if (operand.is_computed && operand.is_signal &&
        std::count(free_.begin(), free_.end(), operand.place) == 0)
      free_.push_back(operand.place);
  }
  std::fill(instruction.operands.begin() + count, instruction.operands.end(),
            instruction.operands[0]);
  // What is prepared must last, and so gets a register of its own.
  const bool is_signal = std::ranges::any_of(operands, &Operand::is_signal);
  if (free_.empty() || !is_signal) free_.push_back(program_.registers++);
  instruction.result = free_.back();
  free_.pop_back();
  (is_signal ? program_.instructions : program_.preparations).push_back(instruction);
  return {
      .place = instruction.result, .is_computed = true, .is_signal = is_signal, .is_rounded = true};
}

Program ProgramBuilder::finish(const Operand& result) {
  program_.result = place_of(result);
  return std::move(program_);
}

}  // namespace

Expression parse_formula(std::string_view text) {
  return parse_expression(text, {"x", "y", "z", "f", "t", "a", "b", "c"});
}

Program compile(const Expression& formula) {
  ProgramBuilder builder;
  std::vector<Operand> built;
  for (const Term& term : formula) {
    std::vector<Operand> operands;
    for (const std::size_t earlier : term.operands) operands.push_back(built[earlier]);
    built.push_back(term.number ? Operand{term.number}
                    : term.variable
                        ? builder.variable(static_cast<Variable>(*term.variable), term.offset)
                        : builder.apply(term.operation, operands));
  }
  return builder.finish(built.back());
}

std::string Program::hazards() const {
  std::vector<std::string> found;
  const auto note = [&](std::initializer_list<Operation> operations, const char* hazard) {
    const auto is_one = [&](const Instruction& step) {
      return std::count(operations.begin(), operations.end(), step.operation) > 0;
    };
    if (std::ranges::any_of(preparations, is_one) || std::ranges::any_of(instructions, is_one))
      found.emplace_back(hazard);
  };
  note({Operation::log, Operation::log10, Operation::log1p},
       "the log of a negative number or of 0");
  note({Operation::sqrt}, "the square root of a negative number");
  note({Operation::power}, "a fractional power of a negative number");
  note({Operation::divide, Operation::mod}, "a division by 0");
  return join(found);
}

}  // namespace earflow::dsp
