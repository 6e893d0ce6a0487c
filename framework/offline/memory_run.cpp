#include "offline/memory_run.hpp"

#include "runner/gatherer.hpp"

namespace earflow {

std::vector<RunOutput> run_to_memory(Runner& runner, Inputs& inputs, const RunOptions& options,
                                     Diagnostics& diagnostics) {
  // A file's header may promise any length, so no memory is set aside on its word.
  const Lengths lengths(runner.plan(), inputs.certain(), options.tail);
  Gatherer gatherer(runner.plan(), &lengths);
  Job job = inputs.job(options.tail);
  job.sinks = gatherer.writers();
  if (options.poll) job.progress = [&](std::uint64_t) { options.poll(); };
  RunResult result = runner.run(job);
  for (const std::string& message : inputs.warnings(runner.plan(), result)) {
    result.warnings.push_back(
        {.is_error = false, .file = "", .message = message, .text = "warning: " + message});
  }
  diagnostics.repeat(result.warnings);
  return gatherer.take();
}

}  // namespace earflow
