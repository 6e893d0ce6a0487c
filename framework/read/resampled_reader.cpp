#include "read/resampled_reader.hpp"

namespace earflow {

ResampledReader::ResampledReader(const std::string& path, double rate, double array_rate)
    : reader_(path, "", array_rate),
      rate_(rate),
      converter_(
          reader_.format(), [this](std::span<float> samples) { return reader_.read(samples); },
          rate) {
  reader_.require_audio();
}

}  // namespace earflow
