// What check-plugin gives a node that it knows nothing about.
#pragma once

#include <earflow/format.hpp>
#include <earflow/helper/description.hpp>
#include <string>
#include <vector>

#include "base/value.hpp"
#include "system/scratch_folder.hpp"

namespace earflow {

/// Seeded white noise: sample `index` of any number of streams.
float hiss(std::size_t stream, std::size_t index);

std::vector<Format> trial_formats();

/// Values for the parameters that have no default. It owns the files that they name.
class Guesses {
 public:
  explicit Guesses(const std::string& type_name);

  const Position& position() const { return position_; }

  /// Sets of values to try in turn, each with all of `given`. The first adds only what is required.
  /// The others have a text file in place of audio, or one more parameter.
  std::vector<std::vector<Entry>> sets_for(const Description& type,
                                           const std::vector<Entry>& given) const;

 private:
  Entry guess(const Parameter& parameter, const char* file) const;

  Position position_;
  ScratchFolder folder_;
};

}  // namespace earflow
