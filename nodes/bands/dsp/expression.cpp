// A parser by recursive descent. From the loosest binding to the tightest:
//
//   comparison = sum [ (< | <= | > | >= | == | !=) sum ]
//   sum        = product { (+ | -) product }
//   product    = signed { (* | /) signed }
//   signed     = (+ | -) signed | atom [ (^ | **) signed ]
//   atom       = number | name | name ( comparison {, comparison} ) | ( comparison )
#include "bands/dsp/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <numbers>

#include "bands/dsp/program_builder.hpp"
#include "base/text.hpp"

namespace earflow::dsp {
namespace {

using Term = ProgramBuilder::Term;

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
                                                    {"cos", 1, Operation::cos}});
constexpr std::string_view variable_names = "xyzftabc";

/// What other languages call things.
constexpr auto foreign_names =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"where", "if"},
                                                                  {"clip", "clamp"},
                                                                  {"maximum", "max"},
                                                                  {"minimum", "min"},
                                                                  {"ln", "log"},
                                                                  {"pow", "^"},
                                                                  {"power", "^"}});

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text) {}

  Program parse() {
    if (text_.size() > longest_expression)
      throw ExpressionError(
          0, fmt::format("the formula is over the limit of {} characters", longest_expression));
    const Term result = comparison();
    if (peek() != '\0') refuse_next();
    return builder_.finish(result);
  }

 private:
  /// The next sign that is no space, or 0 at the end.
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

  /// For what follows a whole value and cannot.
  [[noreturn]] void refuse_next() {
    const char next = peek();
    const std::string sign =
        quote(text_.substr(at_, std::max<std::size_t>(utf8_length(text_.substr(at_)), 1)));
    if (is_letter(next) || is_digit(next) || next == '(')
      throw ExpressionError(at_, "an operator is missing before this; a product is written with *");
    if (next == ')') throw ExpressionError(at_, "this ')' closes nothing");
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

  Term comparison() {
    const Term left = sum();
    if (take("<=")) return builder_.apply(Operation::at_most, {left, sum()});
    if (take(">=")) return builder_.apply(Operation::at_most, {sum(), left});
    if (take("<")) return builder_.apply(Operation::less, {left, sum()});
    if (take(">")) return builder_.apply(Operation::less, {sum(), left});
    if (take("==")) return builder_.apply(Operation::equal, {left, sum()});
    if (take("!=")) return builder_.apply(Operation::unequal, {left, sum()});
    return left;
  }

  Term sum() {
    Term total = product();
    while (peek() == '+' || peek() == '-') {
      const Operation operation = text_[at_++] == '+' ? Operation::add : Operation::subtract;
      total = builder_.apply(operation, {total, product()});
    }
    return total;
  }

  Term product() {
    Term total = signed_term();
    while (peek() == '*' || peek() == '/') {
      const Operation operation = text_[at_++] == '*' ? Operation::multiply : Operation::divide;
      total = builder_.apply(operation, {total, signed_term()});
    }
    return total;
  }

  /// Every kind of nesting passes through here.
  Term signed_term() {
    if (++depth_ > deepest_expression)
      throw ExpressionError(at_,
                            fmt::format("the formula is nested deeper than the limit of {} levels",
                                        deepest_expression));
    Term term;
    if (take("-")) {
      term = builder_.apply(Operation::negate, {signed_term()});
    } else if (take("+")) {
      term = signed_term();
    } else {
      term = atom();
      if (take("^") || take("**")) term = builder_.apply(Operation::power, {term, signed_term()});
    }
    --depth_;
    return term;
  }

  Term atom() {
    const char next = peek();
    const std::size_t start = at_;
    if (is_digit(next) || next == '.') return number();
    if (is_letter(next)) return named();
    if (next == '\0') throw ExpressionError(at_, "the formula ends where a value should follow");
    if (!take("(")) throw ExpressionError(at_, "a number, a name or '(' should stand here");
    const Term inner = comparison();
    close(start);
    return inner;
  }

  Term number() {
    double value = 0;
    const auto [end, error] = std::from_chars(&text_[at_], text_.data() + text_.size(), value);
    if (error != std::errc()) throw ExpressionError(at_, "this is no number, or one out of range");
    at_ = static_cast<std::size_t>(end - text_.data());
    return ProgramBuilder::number(value);
  }

  Term named() {
    const std::size_t start = at_;
    while (at_ < text_.size() && (is_letter(text_[at_]) || is_digit(text_[at_]))) ++at_;
    const std::string_view name = text_.substr(start, at_ - start);
    if (name == "pi") return ProgramBuilder::number(std::numbers::pi);
    if (const std::size_t index = variable_names.find(name);
        name.size() == 1 && index != std::string_view::npos)
      return builder_.variable(static_cast<Variable>(index), start);
    if (const auto index = find_name(functions, name)) return call(functions[*index], start);
    throw ExpressionError(start, "unknown name " + quote(name) + hint_for(name));
  }

  std::string hint_for(std::string_view name) const {
    if (text_.substr(at_).starts_with('.')) return "; functions are written without a prefix";
    for (const auto& [foreign, ours] : foreign_names) {
      if (name == foreign) return "; did you mean " + quote(ours) + "?";
    }
    std::vector<std::string> known{"pi"};
    for (const char letter : variable_names) known.emplace_back(1, letter);
    for (const Function& function : functions) known.emplace_back(function.name);
    return suggest(name, known, "the names are");
  }

  Term call(const Function& function, std::size_t start) {
    peek();
    const std::size_t opening = at_;
    if (!take("("))
      throw ExpressionError(
          start, fmt::format("{0} is a function, and is written {0}(...)", function.name));
    std::vector<Term> arguments{comparison()};
    while (take(",")) arguments.push_back(comparison());
    close(opening);
    if (arguments.size() != function.arguments) {
      throw ExpressionError(
          start, fmt::format("{} takes {}, not {}", function.name,
                             count_of(function.arguments, "argument"), arguments.size()));
    }
    if (function.name == "clamp")
      return builder_.apply(
          Operation::min,
          {builder_.apply(Operation::max, {arguments[0], arguments[1]}), arguments[2]});
    if (arguments.size() == 1) return builder_.apply(function.operation, {arguments[0]});
    if (arguments.size() == 2)
      return builder_.apply(function.operation, {arguments[0], arguments[1]});
    return builder_.apply(function.operation, {arguments[0], arguments[1], arguments[2]});
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t depth_ = 0;
  ProgramBuilder builder_;
};

}  // namespace

Program compile_expression(std::string_view text) { return Parser(text).parse(); }

}  // namespace earflow::dsp
