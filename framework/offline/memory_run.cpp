#include "offline/memory_run.hpp"

#include <stdexcept>

#include "base/formats.hpp"
#include "offline/file_run.hpp"
#include "runner/gatherer.hpp"

namespace earflow {
namespace {

Diagnostic plain_warning(const std::string& message) {
  return {.is_error = false, .file = "", .message = message, .text = "warning: " + message};
}

}  // namespace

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

MemoryRun::MemoryRun(const Graph& graph, std::span<const RunInput> inputs) {
  if (inputs.size() != graph.sources.size())
    throw std::invalid_argument("give one input for each source");
  for (const RunInput& input : inputs) {
    if (input.path.empty()) {
      const std::size_t width = width_of(input.format);
      if (width == 0 || input.samples.size() % width != 0)
        throw std::invalid_argument("an input does not hold whole frames");
      formats_.push_back(input.format);
      frames_.push_back(input.samples.size() / width);
      sources_.push_back(memory_reader(input.samples, width));
      continue;
    }
    const double rate =
        input.format.rate > 0 ? input.format.rate : graph.stated_rate(formats_.size());
    AudioReader& reader = readers_.emplace_back(input.path, "", rate);
    formats_.push_back(reader.format());
    frames_.push_back(unknown_length);  // What a header promises is not to be allocated unseen.
    sources_.emplace_back([&reader](std::span<float> room) { return reader.read(room); });
  }
}

std::vector<RunOutput> MemoryRun::run(Runner& runner, const RunOptions& options,
                                      Diagnostics& diagnostics) {
  const Lengths lengths(runner.plan(), frames_, options.tail);
  Gatherer gatherer(runner.plan(), &lengths);
  Job job{std::move(sources_), gatherer.writers(), options.tail};
  if (options.poll) job.progress = [&](std::uint64_t) { options.poll(); };
  RunResult result = runner.run(job);
  for (const AudioReader& reader : readers_) {
    if (!reader.warning().empty()) result.warnings.push_back(plain_warning(reader.warning()));
  }
  for (std::size_t i = 0; i < result.sinks.size(); ++i) {
    if (result.sinks[i].frames == 0)
      result.warnings.push_back(plain_warning(why_empty(runner.plan(), i, null_output, false)));
  }
  diagnostics.repeat(result.warnings);
  return gatherer.take();
}

}  // namespace earflow
