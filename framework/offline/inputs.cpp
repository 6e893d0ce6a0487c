#include "offline/inputs.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <stdexcept>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "engine/lengths.hpp"
#include "runner/ends.hpp"
#include "write/writer.hpp"

namespace earflow {

Inputs::Inputs(const Graph& graph, const std::vector<std::string>& paths) {
  for (std::size_t i = 0; i < paths.size(); ++i) open(paths[i], graph.stated_rate(i));
}

Inputs::Inputs(const Graph& graph, std::span<const RunInput> inputs) {
  if (inputs.size() != graph.sources.size())
    throw std::invalid_argument("give one input for each source");
  for (const auto& [format, samples, path] : inputs) {
    if (!path.empty()) {
      open(path, format.rate > 0 ? format.rate : graph.stated_rate(formats_.size()));
      continue;
    }
    const std::size_t width = width_of(format);
    if (width == 0 || samples.size() % width != 0)
      throw std::invalid_argument("an input does not hold whole frames");
    if (const std::string fault = signal_fault(format, samples.size() / width); !fault.empty())
      throw std::invalid_argument("an input " + fault);
    formats_.push_back(format);
    sources_.push_back(memory_reader(samples, width));
    reopen_.emplace_back([unread = sources_.back()] { return unread; });
    promised_.push_back(certain_.emplace_back(samples.size() / width));
  }
}

ReadFrames Inputs::reader_of(const std::string& path, double array_rate) {
  AudioReader& reader = readers_.emplace_back(path, "", array_rate);
  return [&reader](std::span<float> room) { return reader.read(room); };
}

void Inputs::open(const std::string& path, double array_rate) {
  sources_.push_back(reader_of(path, array_rate));
  const AudioReader& reader = readers_.back();
  formats_.push_back(reader.format());
  reopen_.emplace_back();
  if (std::error_code ignored; path != "-" && std::filesystem::is_regular_file(path, ignored)) {
    reopen_.back() = [this, path, array_rate, &reader] {
      ReadFrames again = reader_of(path, array_rate);
      if (readers_.back().format() != reader.format() ||
          readers_.back().expected_frames() != reader.expected_frames())
        throw FileError(path, quote(path) + " has changed between two passes over it");
      return again;
    };
  }
  promised_.push_back(reader.expected_frames().value_or(unknown_length));
  certain_.push_back(unknown_length);
}

const char* Inputs::why_empty(const Plan& plan, std::size_t sink) const {
  const std::vector an_hour(formats_.size(), static_cast<std::uint64_t>(3600 * plan.clock().rate));
  if (Lengths(plan, an_hour).of_sink(sink) == 0)
    return "nothing that reaches its sink has a length";
  const std::ptrdiff_t empty_inputs =
      std::ranges::count(certain_, 0) + std::ranges::count(readers_, 0, &AudioReader::frames_read);
  const auto in_memory = std::ssize(certain_) - std::ranges::count(certain_, unknown_length);
  return empty_inputs == in_memory + std::ssize(readers_)
             ? "the input has none"
             : "the input is too short for the graph, as when it is shorter than a window";
}

std::vector<std::string> Inputs::warnings(const Plan& plan, const RunResult& result,
                                          const std::vector<std::string>& outputs) const {
  std::vector<std::string> all;
  for (const AudioReader& reader : readers_) {
    if (!reader.warning().empty() && std::ranges::count(all, reader.warning()) == 0)
      all.push_back(reader.warning());
  }
  const Graph& graph = plan.graph();
  const bool has_summaries = !summary_sinks(plan).empty();
  for (std::size_t i = 0; i < result.sinks.size(); ++i) {
    const bool is_unwanted = has_summaries && !outputs.empty() && outputs[i] == null_output;
    if (result.sinks[i].frames > 0 || is_unwanted) continue;
    const bool has_file = !outputs.empty() && outputs[i] != null_output;
    all.push_back(fmt::format("{} has no frames: {}",
                              quote(has_file ? outputs[i] : graph.nodes[graph.sinks[i]].name),
                              why_empty(plan, i)));
  }
  return all;
}

void check_inputs(const Graph& graph, std::span<const Format> inputs, double rate_without_sources) {
  if (inputs.size() != graph.sources.size())
    throw std::invalid_argument("give one input for each source");
  if (inputs.empty() && !(rate_without_sources >= limits::lowest_input_rate &&
                          rate_without_sources <= limits::highest_input_rate))
    throw std::invalid_argument("the rate must be from 1 to 768 kHz");
  for (const Format& format : inputs) {
    if (const std::string fault = format_fault(format); !fault.empty())
      throw std::invalid_argument("an input " + fault);
  }
}

}  // namespace earflow
