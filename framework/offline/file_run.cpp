#include "offline/file_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace earflow {

Summary summary_of(const Plan& plan, const RunResult& result, std::size_t sink) {
  return {plan.graph().nodes[plan.graph().sinks[sink]].name, plan.sink_signal(sink).format,
          result.sinks[sink].summary};
}

std::vector<bool> discarded_outputs(const std::vector<std::string>& paths) {
  std::vector<bool> discarded;
  for (const std::string& path : paths) discarded.push_back(path == null_output);
  return discarded;
}

WriteOptions sink_options(const GraphNode& sink) {
  WriteOptions options;
  for (std::size_t i = 0; i < sink.arguments.size(); ++i) {
    if (sink.arguments[i].given) options[sink.type->parameters[i].name] = sink.arguments[i].text;
  }
  return options;
}

WriteRequest write_request(const Plan& plan, std::size_t sink, const std::string& path) {
  return {.path = path,
          .format = plan.sink_signal(sink).format,
          .options = sink_options(plan.graph().nodes[plan.graph().sinks[sink]]),
          .budget = plan.budget()};
}

FileRunResult run_files(Runner& runner, Inputs& inputs, const std::vector<std::string>& outputs,
                        const FileRunOptions& options) {
  const Plan& plan = runner.plan();
  Job job = inputs.job(options.tail);
  const Lengths lengths(plan, inputs.promised(), options.tail);

  std::vector<std::unique_ptr<Writer>> writers;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    WriteRequest request = write_request(plan, i, outputs[i]);
    request.most_frames = lengths.of_sink(i);
    Writer* writer = writers.emplace_back(open_writer(request)).get();
    WriteFrames& write = job.sinks.emplace_back();
    if (writer != nullptr)
      write = [writer](std::span<const float> samples) { writer->write(samples); };
  }
  if (options.progress) {
    const double rate = plan.clock().rate * static_cast<double>(plan.passes());
    std::uint64_t ticks = 0;
    for (std::size_t pass = 0; pass < plan.passes(); ++pass)
      ticks = end_frame(ticks, lengths.ticks_to_finish(pass));
    const double total = ticks == unknown_length ? 0 : static_cast<double>(ticks) / rate;
    job.progress = [&options, rate, total](std::uint64_t done) {
      options.progress(static_cast<double>(done) / rate, total);
    };
  }

  FileRunResult result{runner.run(job), {}};
  result.file_warnings = inputs.warnings(plan, result, outputs);
  for (std::size_t i = 0; i < writers.size(); ++i) {
    if (!writers[i]) continue;
    writers[i]->finish();
    if (!writers[i]->warning().empty()) result.file_warnings.push_back(writers[i]->warning());
    if (writers[i]->clipped() == 0) continue;
    result.file_warnings.push_back(fmt::format(
        "{} clipped in {}, whose peak would be {:+.1f} dBFS; lower the gain, or write float",
        count_of(writers[i]->clipped(), "sample"), quote(outputs[i]),
        20 * std::log10(result.sinks[i].peak)));
  }
  for (const auto& writer : writers) {
    if (writer) writer->commit();
  }
  return result;
}

}  // namespace earflow
