// reset_probe GRAPH: prints how often a reset uses the heap. Preload the allocation counter.
#include <dlfcn.h>

#include <earflow/earflow.hpp>
#include <iostream>

int main(int /*count*/, char** arguments) try {
  const auto allocations =
      reinterpret_cast<long (*)()>(dlsym(RTLD_DEFAULT, "earflow_allocation_count"));
  if (allocations == nullptr) return 1;
  auto processor = earflow::Processor::from_file(arguments[1]);
  processor.prepare({16000, 2});
  const std::vector<float> input(2000, 0.1F);
  std::vector<float> output(processor.output_size(1000));
  processor.process(input, output);
  const long before = allocations();
  processor.reset();
  const long used = allocations() - before;
  std::cout << used;
} catch (const std::exception& error) {
  std::cerr << error.what();
  return 1;
}
