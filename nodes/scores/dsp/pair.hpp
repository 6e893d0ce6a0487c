#pragma once

#include <vector>

namespace earflow::dsp {

/// Something of each of the two signals that a score compares.
template <class T>
struct Pair {
  T clean;
  T processed;
};

using Sounds = Pair<std::vector<float>>;

}  // namespace earflow::dsp
