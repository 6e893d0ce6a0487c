#pragma once

#include <initializer_list>

#include "bands/dsp/expression.hpp"

namespace earflow::dsp {

/// Makes a Program step by step. It works out what is constant, and uses registers again.
class ProgramBuilder {
 public:
  /// A value that has been built. One that is in a register may be used once.
  struct Term {
    std::optional<double> constant = {};
    std::size_t place = 0;
    bool is_temporary = false;
    bool is_rounded = false;  ///< In float, it would be no longer exact.
  };

  static Term number(double value) { return {value}; }
  Term variable(Variable variable, std::size_t offset);
  Term apply(Operation operation, std::initializer_list<Term> operands);
  Program finish(const Term& result);

 private:
  std::size_t place_of(const Term& term);
  void weigh_precision(Operation operation, std::initializer_list<Term> operands);

  Program program_;
  std::vector<std::size_t> free_;
};

}  // namespace earflow::dsp
