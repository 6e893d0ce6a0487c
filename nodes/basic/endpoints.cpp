#include <earflow/node.hpp>

#include "basic/types.hpp"

namespace earflow::nodes {
namespace {

class Source {
 public:
  static Description describe() {
    return {.name = "source",
            .help = "The graph's input: a file, a sound card or a program's memory.",
            .role = Role::source,
            .per_channel = true,
            .inputs = {},
            .parameters = {{.name = "file",
                            .help = "The audio file to read when the command line names none.",
                            .kind = Kind::file}}};
  }

  explicit Source(Setup& setup) { setup.set_output(setup.endpoint_format()); }

  static void process(const Block& block) { block.read(block.channel(), block.output()); }
};

class Sink {
 public:
  static Description describe() {
    return {.name = "sink",
            .help = "The graph's output: a file, a sound card or a program's memory.",
            .role = Role::sink,
            .per_channel = true,
            .outputs = {},
            .parameters = {{.name = "file",
                            .help = "The file to write when the command line names none.",
                            .kind = Kind::file},
                           {.name = "format",
                            .help = "The samples of an audio file. FLAC has no float, and gets "
                                    "pcm24 unless told otherwise.",
                            .kind = Kind::choice,
                            .default_value = "float",
                            .choices = {"float", "pcm16", "pcm24"}}}};
  }

  explicit Sink(Setup& /*setup*/) {}

  static void process(const Block& block) { block.write(block.channel(), block.input()); }
};

}  // namespace

const earflow_node_type* source_type() { return node_type<Source>(); }
const earflow_node_type* sink_type() { return node_type<Sink>(); }

}  // namespace earflow::nodes
