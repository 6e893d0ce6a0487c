// The parameter by which nodes take a hearing loss.
#pragma once

#include <fmt/format.h>
#include <earflow/node.hpp>

#include <vector>

#include "dsp/nal_r.hpp"

namespace earflow::nodes {

/// The frequencies of an audiogram that is written as a list.
inline const std::vector<double> audiogram_hz{250, 500, 1000, 2000, 4000, 6000};

/// A curve's own points, or else one for each of `audiogram_hz`.
inline dsp::Points read_audiogram(const Context& context, const char* name) {
  dsp::Points loss;
  for (const auto& [hz, db] : context.curve(name)) {
    loss.hz.push_back(hz);
    loss.values.push_back(db);
  }
  if (!loss.hz.empty()) return loss;
  if (const std::size_t count = context.numbers(name).size();
      context.is_list(name) && count != audiogram_hz.size()) {
    throw ParameterError(
        name,
        fmt::format("{} is a list of {}, but a list is for 250, 500, 1000, 2000, 4000 and 6000 Hz; "
                    "for other frequencies, write a curve, as in {{250: 20, 3000: 50, 8000: 70}}",
                    name, count));
  }
  return {audiogram_hz, context.per_band(name, audiogram_hz.size())};
}

}  // namespace earflow::nodes
