#include "function_type.hpp"

#include <earflow/node.hpp>

namespace earflow {
namespace {

class PythonFunction {
 public:
  static Description describe() {
    return {.name = "python_function",
            .help = "A Python function of whole signals.",
            .inputs = {{.name = "in", .many = true}},
            .parameters = {{.name = "numbers",
                            .help = "Its arguments that the graph's parameters feed.",
                            .shape = Shape::list}}};
  }

  explicit PythonFunction(const Setup& /*setup*/) {
    throw ParameterError("", "what a Python function gives is known only once it has run");
  }

  void process(const Block& /*block*/) {}
};

}  // namespace

const earflow_node_type* function_type() { return node_type<PythonFunction>(); }

}  // namespace earflow
