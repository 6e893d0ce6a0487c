#include <fmt/format.h>

#include <cmath>
#include <earflow/node.hpp>

#include "basic/types.hpp"

namespace earflow::nodes {
namespace {

class Source : public PlainValue {
 public:
  static Description describe() {
    return {.name = "source",
            .help = "The graph's input: a file, a sound card or a program's memory.",
            .role = Role::source,
            .per_channel = true,
            .inputs = {},
            .parameters = {{.name = "file",
                            .help = "The file to read when the command line names none.",
                            .kind = Kind::file},
                           {.name = "rate",
                            .help = "That of a .npy file, which does not hold its own.",
                            .range = {0.001, 1e9},
                            .unit = "Hz"}}};
  }

  explicit Source(Setup& setup) {
    const Format format = setup.endpoint_format();
    if (setup.given("rate") && std::abs(setup.number("rate") / format.rate - 1) > 1e-12) {
      setup.warn("rate", fmt::format("rate has no effect, since the input has its own of {:g} Hz; "
                                     "a resample would change that",
                                     format.rate));
    }
    setup.set_output(format);
  }

  static void process(const Block& block) { block.read(block.channel(), block.output()); }
};

class Sink : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "sink",
        .help = "The graph's output: a file, a sound card or a program's memory.",
        .role = Role::sink,
        .per_channel = true,
        .outputs = {},
        .parameters = {
            {.name = "file",
             .help = "The file to write when the command line names none.",
             .kind = Kind::file},
            {.name = "format",
             .help = "The samples of an audio file. FLAC has no float, and gets "
                     "pcm24 unless told otherwise.",
             .kind = Kind::choice,
             .default_value = "float",
             .choices = {"float", "pcm16", "pcm24"}},
            {.name = "colours",
             .help =
                 "What the colours of a picture stand for: the level in dB, or the values as they "
                 "are. auto takes linear for a signal below 1000 Hz that has negative values.",
             .kind = Kind::choice,
             .default_value = "auto",
             .choices = {"auto", "db", "linear"}}}};
  }

  explicit Sink(Setup& setup) { setup.treat_bands_apart(); }

  static void process(const Block& block) { block.write(block.channel(), block.input()); }
};

}  // namespace

const earflow_node_type* source_type() { return node_type<Source>(); }
const earflow_node_type* sink_type() { return node_type<Sink>(); }

}  // namespace earflow::nodes
