// The numbers that a run answers with, and what each is called.
#pragma once

#include <earflow/format.hpp>
#include <string>
#include <vector>

namespace earflow {

struct Summary {
  std::string name;  ///< Of its sink.
  Format format;
  std::vector<float> values;  ///< Channels x bands.

  /// Such as "left" or "channel 3". Empty if there is only one.
  std::string channel_name(std::size_t channel) const;
  /// Such as "31.5 Hz" or "band 3". Empty if there is only one, and it has no centre.
  std::string band_name(std::size_t band) const;
};

/// The shortest text that reads back as the same float.
std::string exact_text(float value);

}  // namespace earflow
