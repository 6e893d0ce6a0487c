// Any text as a formula. One that compiles is also run.
#include <array>
#include <cstdlib>
#include <memory>

#include "bands/dsp/evaluator.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace earflow::dsp;
  try {
    const auto program =
        std::make_shared<const Program>(compile(parse_formula(std::string(data, data + size))));
    const std::array<float, 6> x{0, 1, -1, 1e30F, -1e-30F, 0.5};
    const std::array<float, 2> one_band{2, -3};
    std::array<float, 6> output{};
    Evaluator(program, 3, std::array{1.0, 2.0, 3.0}, 100).run({x, one_band, x}, -1, output);
  } catch (const earflow::ExpressionError& error) {
    if (error.offset > size) std::abort();
  }
  return 0;
}
