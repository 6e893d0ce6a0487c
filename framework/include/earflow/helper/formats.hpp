// Between Format and the C structs.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "../format.hpp"
#include "../node.h"

namespace earflow::detail {

static_assert(silent_db == EARFLOW_SILENT_DB);

inline Format from_abi(const earflow_format& format) {
  Format result{
      format.rate, format.channels, format.bands, {}, (format.flags & EARFLOW_DECIBELS) != 0};
  if (format.frequencies != nullptr) {
    result.frequencies.assign(format.frequencies, format.frequencies + format.bands);
  }
  return result;
}

/// The result points into `format`.
inline earflow_format to_abi(const Format& format) {
  return {sizeof(earflow_format),
          format.channels,
          format.bands,
          format.rate,
          format.frequencies.empty() ? nullptr : format.frequencies.data(),
          format.decibels ? std::uint32_t{EARFLOW_DECIBELS} : 0};
}

inline Format with_meaning(Format format, const earflow_meaning& meaning) {
  const auto labels = [](const char* const* list) {
    std::vector<std::string> all;
    for (; list != nullptr && *list != nullptr; ++list) all.emplace_back(*list);
    return all;
  };
  format.kind = static_cast<SignalKind>(meaning.kind);
  format.unit = meaning.unit != nullptr ? meaning.unit : "";
  format.channel_labels = labels(meaning.channel_labels);
  format.band_labels = labels(meaning.band_labels);
  return format;
}

/// An earflow_meaning that points into a format.
class MeaningView {
 public:
  explicit MeaningView(const Format& format)
      : channels_(list(format.channel_labels)),
        bands_(list(format.band_labels)),
        meaning_{sizeof(earflow_meaning), static_cast<std::uint32_t>(format.kind),
                 format.unit.c_str(), channels_.data(), bands_.data()} {}
  MeaningView(const MeaningView&) = delete;
  MeaningView& operator=(const MeaningView&) = delete;

  const earflow_meaning* get() const { return &meaning_; }

 private:
  static std::vector<const char*> list(const std::vector<std::string>& labels) {
    std::vector<const char*> all;
    for (const std::string& label : labels) all.push_back(label.c_str());
    all.push_back(nullptr);
    return all;
  }

  std::vector<const char*> channels_;
  std::vector<const char*> bands_;
  earflow_meaning meaning_;
};

}  // namespace earflow::detail
