// A parser by recursive descent. From the loosest binding to the tightest:
//
//   comparison = sum [ (< | <= | > | >= | == | !=) sum ]
//   sum        = product { (+ | -) product }
//   product    = signed { (* | /) signed }
//   signed     = (+ | -) signed | atom [ (^ | **) signed ]
//   atom       = number | name | name ( comparison {, comparison} ) | ( comparison )
#include "base/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>

#include "base/text.hpp"

namespace earflow {
namespace {

using Place = std::size_t;  // Of a term in the expression.

struct Function {
  std::string_view name;
  std::size_t arguments;
  Operation operation;
};

constexpr auto functions = std::to_array<Function>({{"if", 3, Operation::choose},
                                                    {"abs", 1, Operation::abs},
                                                    {"min", 2, Operation::min},
                                                    {"max", 2, Operation::max},
                                                    {"clamp", 3, Operation::min},
                                                    {"sqrt", 1, Operation::sqrt},
                                                    {"exp", 1, Operation::exp},
                                                    {"log", 1, Operation::log},
                                                    {"log10", 1, Operation::log10},
                                                    {"log1p", 1, Operation::log1p},
                                                    {"tanh", 1, Operation::tanh},
                                                    {"sin", 1, Operation::sin},
                                                    {"cos", 1, Operation::cos},
                                                    {"floor", 1, Operation::floor},
                                                    {"mod", 2, Operation::mod},
                                                    {"sign", 1, Operation::sign}});
/// Names from other languages, each with ours, for a hint.
constexpr auto foreign_names =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"where", "if"},
                                                                  {"clip", "clamp"},
                                                                  {"maximum", "max"},
                                                                  {"minimum", "min"},
                                                                  {"ln", "log"},
                                                                  {"fmod", "mod"},
                                                                  {"sgn", "sign"},
                                                                  {"pow", "^"},
                                                                  {"power", "^"}});

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

class Parser {
 public:
  Parser(std::string_view text, const std::vector<std::string>& variables)
      : text_(text), variables_(variables) {}

  Expression parse() {
    if (text_.size() > longest_expression)
      throw ExpressionError(
          0, fmt::format("the formula is over the limit of {} characters", longest_expression));
    comparison();
    if (peek() != '\0') refuse_next();
    return std::move(terms_);
  }

 private:
  Place add(Term term) {
    terms_.push_back(std::move(term));
    return terms_.size() - 1;
  }

  Place apply(Operation operation, std::vector<Place> operands) {
    return add({.operation = operation, .operands = std::move(operands)});
  }

  /// Skips white space, and returns the next character, or 0 at the end.
  char peek() {
    at_ = std::min(text_.find_first_not_of(" \t\n", at_), text_.size());
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool take(std::string_view sign) {
    peek();
    if (!text_.substr(at_).starts_with(sign)) return false;
    at_ += sign.size();
    return true;
  }

  /// Throws for the next character, which cannot follow a complete value.
  [[noreturn]] void refuse_next() {
    const char next = peek();
    const std::string sign =
        quote(text_.substr(at_, std::max<std::size_t>(utf8_length(text_.substr(at_)), 1)));
    if (is_letter(next) || is_digit(next) || next == '(')
      throw ExpressionError(at_, "an operator is missing before this; a product is written with *");
    if (next == ')') throw ExpressionError(at_, "this ')' closes nothing");
    if (next == '%') throw ExpressionError(at_, "a remainder is written mod(x, y)");
    if (next == '=')
      throw ExpressionError(
          at_, "a comparison is written ==, and the formula is only what stands right of an =");
    if (next == ',')
      throw ExpressionError(
          at_, "a comma belongs between a function's arguments; write decimals with a point");
    if (next == '<' || next == '>' || next == '&' || next == '|')
      throw ExpressionError(
          at_, "comparisons give 0 or 1, and are joined by *, as in (a < x) * (x < b)");
    throw ExpressionError(at_, sign + " is no operator; those are + - * / ^ and the comparisons");
  }

  void close(std::size_t opening) {
    if (peek() == '\0') throw ExpressionError(opening, "this '(' is never closed");
    if (!take(")")) refuse_next();
  }

  Place comparison() {
    const Place left = sum();
    if (take("<=")) return apply(Operation::at_most, {left, sum()});
    if (take(">=")) return apply(Operation::at_most, {sum(), left});
    if (take("<")) return apply(Operation::less, {left, sum()});
    if (take(">")) return apply(Operation::less, {sum(), left});
    if (take("==")) return apply(Operation::equal, {left, sum()});
    if (take("!=")) return apply(Operation::unequal, {left, sum()});
    return left;
  }

  Place sum() {
    Place total = product();
    while (peek() == '+' || peek() == '-') {
      const Operation operation = text_[at_++] == '+' ? Operation::add : Operation::subtract;
      total = apply(operation, {total, product()});
    }
    return total;
  }

  Place product() {
    Place total = signed_term();
    while (peek() == '*' || peek() == '/') {
      const Operation operation = text_[at_++] == '*' ? Operation::multiply : Operation::divide;
      total = apply(operation, {total, signed_term()});
    }
    return total;
  }

  /// Every kind of nesting passes through here.
  Place signed_term() {
    if (++depth_ > deepest_expression)
      throw ExpressionError(at_,
                            fmt::format("the formula is nested deeper than the limit of {} levels",
                                        deepest_expression));
    Place term = 0;
    if (take("-")) {
      term = apply(Operation::negate, {signed_term()});
    } else if (take("+")) {
      term = signed_term();
    } else {
      term = atom();
      if (take("^") || take("**")) term = apply(Operation::power, {term, signed_term()});
    }
    --depth_;
    return term;
  }

  Place atom() {
    const char next = peek();
    const std::size_t start = at_;
    if (is_digit(next) || next == '.') return number();
    if (is_letter(next)) return named();
    if (next == '\0') throw ExpressionError(at_, "the formula ends where a value should follow");
    if (!take("(")) throw ExpressionError(at_, "a number, a name or '(' should stand here");
    const Place inner = comparison();
    close(start);
    return inner;
  }

  Place number() {
    double value = 0;
    const auto [end, error] = std::from_chars(&text_[at_], text_.data() + text_.size(), value);
    if (error != std::errc()) throw ExpressionError(at_, "this is no number, or one out of range");
    at_ = static_cast<std::size_t>(end - text_.data());
    return add({.number = value});
  }

  Place named() {
    const std::size_t start = at_;
    while (at_ < text_.size() && (is_letter(text_[at_]) || is_digit(text_[at_]))) ++at_;
    const std::string_view name = text_.substr(start, at_ - start);
    const auto function = find_name(functions, name);
    const auto variable = std::find(variables_.begin(), variables_.end(), name);
    if (variable != variables_.end() && !(function && text_.substr(at_).starts_with('(')))
      return add({.variable = variable - variables_.begin(), .offset = start});
    if (name == "pi") return add({.number = std::numbers::pi});
    if (function) return call(functions[*function], start);
    throw ExpressionError(start, "unknown name " + quote(name) + hint_for(name));
  }

  std::string hint_for(std::string_view name) const {
    if (text_.substr(at_).starts_with('.')) return "; functions are written without a prefix";
    for (const auto& [foreign, ours] : foreign_names) {
      if (name == foreign) return "; did you mean " + quote(ours) + "?";
    }
    std::vector<std::string> known{"pi"};
    known.insert(known.end(), variables_.begin(), variables_.end());
    for (const Function& function : functions) known.emplace_back(function.name);
    return suggest(name, known, "the names are");
  }

  Place call(const Function& function, std::size_t start) {
    peek();
    const std::size_t opening = at_;
    if (!take("("))
      throw ExpressionError(
          start, fmt::format("{0} is a function, and is written {0}(...)", function.name));
    std::vector<Place> arguments{comparison()};
    while (take(",")) arguments.push_back(comparison());
    close(opening);
    if (arguments.size() != function.arguments) {
      throw ExpressionError(
          start, fmt::format("{} takes {}, not {}", function.name,
                             count_of(function.arguments, "argument"), arguments.size()));
    }
    if (function.name == "clamp")
      return apply(Operation::min,
                   {apply(Operation::max, {arguments[0], arguments[1]}), arguments[2]});
    return apply(function.operation, arguments);
  }

  std::string_view text_;
  const std::vector<std::string>& variables_;
  std::size_t at_ = 0;
  std::size_t depth_ = 0;
  Expression terms_;
};

}  // namespace

Expression parse_expression(std::string_view text, const std::vector<std::string>& variables) {
  return Parser(text, variables).parse();
}

double calculate(Operation operation, double a, double b, double c) {
  switch (operation) {
    case Operation::negate: return -a;
    case Operation::abs: return std::abs(a);
    case Operation::sqrt: return std::sqrt(a);
    case Operation::exp: return std::exp(a);
    case Operation::log: return std::log(a);
    case Operation::log10: return std::log10(a);
    case Operation::log1p: return std::log1p(a);
    case Operation::tanh: return std::tanh(a);
    case Operation::sin: return std::sin(a);
    case Operation::cos: return std::cos(a);
    case Operation::floor: return std::floor(a);
    case Operation::sign: return a > 0 ? 1 : a < 0 ? -1 : a;
    case Operation::add: return a + b;
    case Operation::subtract: return a - b;
    case Operation::multiply: return a * b;
    case Operation::divide: return a / b;
    case Operation::power: return std::pow(a, b);
    case Operation::mod: return std::copysign(a - b * std::floor(a / b), b);
    case Operation::min: return std::min(a, b);
    case Operation::max: return std::max(a, b);
    case Operation::less: return a < b ? 1 : 0;
    case Operation::at_most: return a <= b ? 1 : 0;
    case Operation::equal: return a == b ? 1 : 0;
    case Operation::unequal: return a != b ? 1 : 0;
    case Operation::choose: break;
  }
  return a != 0 ? b : c;
}

double evaluate(const Expression& expression, std::span<const double> variables) {
  std::vector<double> values;
  for (const Term& term : expression) {
    std::array<double, 3> of{};
    for (std::size_t i = 0; i < term.operands.size(); ++i) of[i] = values[term.operands[i]];
    values.push_back(term.number     ? *term.number
                     : term.variable ? variables[*term.variable]
                                     : calculate(term.operation, of[0], of[1], of[2]));
  }
  return values.back();
}

}  // namespace earflow
