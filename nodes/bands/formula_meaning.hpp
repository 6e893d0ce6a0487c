// What the values of a formula are, given what its inputs are.
#pragma once

#include <earflow/format.hpp>

#include <span>

#include "base/expression.hpp"

namespace earflow::nodes {

/// The square of an amplitude is a power, the root of a power is an amplitude, and what is made of
/// plain values alone is plain. Anything less clear counts as amplitudes. `inputs` are the kinds of
/// x, y and z.
SignalKind kind_of_formula(const Expression& formula, std::span<const SignalKind> inputs);

/// Whether levels in dB reach its result as levels: shifted, limited, chosen, or scaled by plain
/// values. Not if they are only tested, are an exponent, scale a sound, or become a distance by
/// abs. `levels` says which of x, y and z are levels; their kinds must be plain.
bool gives_levels(const Expression& formula, std::span<const SignalKind> inputs,
                  std::span<const bool> levels);

/// Whether it gives one of two numbers, as x > -50 and if(x > -50, 1, 0) do.
bool is_decision(const Expression& formula);

/// Whether it only shifts or limits x, as max(x, 0) does.
bool keeps_unit(const Expression& formula);

}  // namespace earflow::nodes
