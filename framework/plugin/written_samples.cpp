#include "plugin/written_samples.hpp"

#include <fmt/format.h>

#include <cfloat>
#include <cmath>

#include "base/formats.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

using Words = std::vector<std::string_view>;

/// Each frame's numbers, from a list, or from text such as "1 0; 0.5 0.25".
std::vector<Words> frames_of(const Value& samples) {
  std::vector<Words> frames;
  for (const Value& frame : samples.items) {
    Words& words = frames.emplace_back();
    if (frame.kind != Value::Kind::list) words.emplace_back(frame.text);
    for (const Value& item : frame.items) words.emplace_back(item.text);
  }
  if (samples.kind != Value::Kind::scalar) return frames;
  for (const std::string_view frame : split(samples.text, ";"))
    std::erase(frames.emplace_back(split(trim(frame), " ")), "");
  return frames;
}

/// Returns what is wrong with them, or "".
std::string add_frames(const std::vector<Words>& frames, WrittenSamples& written) {
  if (frames.empty() || frames[0].empty()) return "there are no samples";
  const std::size_t channels = frames[0].size();
  if (channels > limits::channels || looks_transposed(frames.size(), channels)) {
    return fmt::format("the samples are {} of {}, which looks transposed: each channel is a column",
                       count_of(frames.size(), "frame"), count_of(channels, "channel"));
  }
  written.channels = static_cast<std::uint32_t>(channels);
  for (const Words& frame : frames) {
    if (frame.size() != channels)
      return fmt::format("the samples have frames of {} and of {} numbers", channels, frame.size());
    for (const std::string_view word : frame) {
      const std::optional<double> number = parse_number(word);
      if (!number || std::abs(*number) > FLT_MAX)
        return "a sample must be a finite number, not " + quote(word);
      written.samples.push_back(static_cast<float>(*number));
    }
  }
  return "";
}

}  // namespace

bool holds_samples(const Value& value) {
  if (value.items.empty()) return value.find("samples") != nullptr;
  return value.items[0].kind == Value::Kind::list || parse_number(value.items[0].text);
}

std::shared_ptr<const WrittenSamples> read_written_samples(const Value& value,
                                                           Diagnostics& diagnostics) {
  const auto refuse = [&](const Position& position, const std::string& message) {
    diagnostics.error(position, message);
    return nullptr;
  };
  WrittenSamples written;
  for (const Entry& entry : value.entries) {
    if (entry.name == "samples") continue;
    if (entry.name != "rate")
      return refuse(entry.position,
                    "unknown key " + quote(entry.name) + suggest(entry.name, {"samples", "rate"}));
    written.rate = parse_number(entry.value.text).value_or(0);
    if (written.rate <= 0)
      return refuse(entry.value.position,
                    "rate must be a number of Hz above 0, not " + entry.value.describe());
  }
  const Value& samples = value.kind == Value::Kind::map ? *value.find("samples") : value;
  if (const std::string fault = add_frames(frames_of(samples), written); !fault.empty())
    return refuse(samples.position, fault);
  return std::make_shared<const WrittenSamples>(std::move(written));
}

}  // namespace earflow
