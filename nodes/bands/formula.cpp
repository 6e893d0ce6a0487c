#include <fmt/format.h>

#include <earflow/node.hpp>

#include "bands/dsp/evaluator.hpp"
#include "bands/formula_meaning.hpp"
#include "bands/types.hpp"
#include "checks.hpp"

namespace earflow::nodes {
namespace {

constexpr std::array port_names{"x", "y", "z"};
constexpr std::array constant_names{"a", "b", "c"};

const std::vector<std::string> signal_kinds{"amplitude", "power", "plain", "level", "auto"};

Parameter formula_constant(const char* name) {
  return {.name = name,
          .help = "A value that the formula can name.",
          .shape = Shape::per_band,
          .default_value = "0",
          .live = true};
}

Expression parse(const Setup& setup) {
  try {
    return dsp::parse_formula(setup.text("expr"));
  } catch (const ExpressionError& error) {
    setup.refuse_at("expr", error.offset, error.what());
  }
}

/// An input with only one band is used for every band, and likewise for channels.
Format joined_format(const Setup& setup) {
  Format output = setup.input();
  const auto widen = [](std::uint32_t& count, std::uint32_t other, const char* noun) {
    if (count != other && std::min(count, other) > 1) {
      throw ParameterError(
          "",
          fmt::format("its inputs have {} and {} {}; each must have as many as the others, or one",
                      count, other, noun));
    }
    count = std::max(count, other);
  };
  for (std::uint32_t i = 1; i < setup.input_count(); ++i) {
    const Format input = setup.input(i);
    widen(output.channels, input.channels, "channels");
    widen(output.bands, input.bands, "bands");
    if (output.frequencies.size() != output.bands)
      output.frequencies = input.bands == output.bands ? input.frequencies : std::vector<double>{};
    if (output.channel_labels.size() != output.channels)
      output.channel_labels = input.channel_labels;
    if (output.band_labels.size() != output.bands) output.band_labels = input.band_labels;
    const auto are_near = [](double a, double b) { return std::abs(a - b) <= 0.01 * a; };
    if (input.bands > 1 && !std::equal(input.frequencies.begin(), input.frequencies.end(),
                                       output.frequencies.begin(), are_near))
      setup.warn(
          "", "its inputs' bands lie at different frequencies; the output has those of the first");
  }
  constexpr std::uint32_t most_speakers = 8;
  for (std::uint32_t i = 0; i < setup.input_count(); ++i) {
    const Format input = setup.input(i);
    if (input.bands == 1 && input.channels == output.bands && input.channels > most_speakers)
      setup.warn("", "an input has one band, and " + bands_as_channels(input));
  }
  return output;
}

Format formula_format(const Setup& setup) {
  const Expression formula = parse(setup);
  Format output = joined_format(setup);
  if (setup.given("decibels")) output.decibels = setup.boolean("decibels");

  const bool is_auto = setup.text("kind") == "auto";
  std::array<SignalKind, port_names.size()> kinds{};
  std::array<bool, port_names.size()> levels{};
  for (std::uint32_t port = 0; port < kinds.size(); ++port) {
    const auto index = setup.input_at_port(port);
    if (!index) continue;
    levels[port] = setup.input(*index).decibels;
    kinds[port] = is_auto && levels[port] ? SignalKind::plain : setup.input(*index).kind;
  }
  output.kind = kind_of_formula(formula, kinds);
  if (!keeps_unit(formula)) output.unit.clear();
  if (setup.given("unit")) output.unit = setup.text("unit");
  if (output.decibels && is_decision(formula) && !setup.given("kind") && !setup.given("decibels")) {
    setup.warn("expr",
               "x is levels in dB, so the output is taken for levels too; for a mask or a count, "
               "add 'kind: plain'");
  }
  if (!setup.given("kind")) return output;
  const bool is_level =
      is_auto ? gives_levels(formula, kinds, levels) : setup.text("kind") == "level";
  if (setup.given("decibels") && output.decibels != is_level)
    throw ParameterError("kind", "kind and decibels disagree; leave out decibels");
  output.decibels = is_level;
  if (!is_level && !is_auto) output.kind = chosen<SignalKind>(setup, "kind", signal_kinds);
  return output;
}

class Formula : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "formula",
        .help =
            "Computes a formula for each sample.\n"
            "It can name the inputs x, y and z, the parameters a, b and c, the band's centre f in "
            "Hz, the time t in seconds, and pi. It has + - * / ^ and the comparisons < <= > >= == "
            "!=, which give 0 or 1. Its functions are if(test, then, else), abs, min, max, "
            "clamp(x, low, high), sqrt, exp, log, log10, log1p, tanh, sin, cos, floor, sign and "
            "mod(x, y), which has the sign of y. An input of one band or one channel serves all, "
            "and a summary serves every frame.",
        .per_channel = true,
        .inputs = {{.name = "x"}, {.name = "y", .optional = true}, {.name = "z", .optional = true}},
        .parameters =
            {{.name = "expr",
              .help = fmt::format("The formula, in quotes if it has a comma. At most {} "
                                  "characters, and {} levels deep.",
                                  longest_expression, deepest_expression),
              .kind = Kind::text,
              .required = true},
             formula_constant("a"),
             formula_constant("b"),
             formula_constant("c"),
             {.name = "decibels",
              .help = "Whether the output is levels in dB. By default it is if x is.",
              .kind = Kind::boolean},
             {.name = "kind",
              .help =
                  "What the output is. level is the same as decibels. Pictures show plain values, "
                  "such as a mask, as they are, and the others in dB. By default it "
                  "follows from the formula: x^2 makes powers of amplitudes. With auto, whether it "
                  "is levels follows from the formula too, and not from x alone.",
              .kind = Kind::choice,
              .choices = signal_kinds},
             {.name = "unit",
              .help = "That of the output, as in ms or dB SPL. By default it is that of "
                      "x if the formula only shifts or limits x.",
              .kind = Kind::text},
             {.name = "length",
              .help = "How long the output is. With x, a longer y or z is cut, and a shorter one "
                      "is refused.",
              .kind = Kind::choice,
              .default_value = "longest",
              .choices = {"longest", "x"}}},
        .exclusions = {{"kind", "decibels"}}};
  }

  explicit Formula(Setup& setup) : output_(formula_format(setup)), evaluator_(build(setup)) {}

  using Settings = std::array<std::vector<double>, constant_names.size()>;

  Settings design(const Context& context) const {
    Settings settings;
    for (std::size_t i = 0; i < settings.size(); ++i)
      settings[i] = context.per_band(constant_names[i], output_.bands);
    return settings;
  }
  void apply(const Settings& settings, std::uint32_t ramp_frames) {
    for (std::size_t i = 0; i < settings.size(); ++i)
      evaluator_.move_to(i, settings[i], ramp_frames);
  }

  void process(const Block& block) {
    dsp::Evaluator::Inputs inputs;
    for (std::size_t port = 0; port < inputs.size(); ++port) {
      if (const auto index = used_inputs_[port]) inputs[port] = block.input(*index);
    }
    evaluator_.run(inputs, block.time(), block.output());
    forgive_outside_input(block);
  }

 private:
  /// The node is also called for the silence before the input's start and after its end. A NaN or
  /// an infinity there, as from log(0), is not the user's fault.
  void forgive_outside_input(const Block& block) const {
    for (std::uint32_t frame = 0; frame < block.frames(); ++frame) {
      const std::int64_t time = block.time() + frame;
      if (time >= 0 && static_cast<std::uint64_t>(time) < block.input_length()) {
        if (block.input_length() - static_cast<std::uint64_t>(time) >= block.frames()) return;
        continue;
      }
      for (float& value :
           block.output().subspan(std::size_t{frame} * output_.bands, output_.bands)) {
        if (!std::isfinite(value)) value = output_.silence();
      }
    }
  }

  dsp::Evaluator build(Setup& setup) {
    auto program = std::make_shared<const dsp::Program>(dsp::compile(parse(setup)));
    check_names(setup, *program);
    setup.set_output(output_);
    setup.treat_bands_apart();
    if (setup.text("length") == "x") setup.set_lead(0);
    setup.reserve("expr", dsp::Evaluator::bytes(*program, output_.bands));
    const std::string hazards = program->hazards();
    setup.explain_not_finite(
        hazards.empty() ? "its formula has overflowed"
                        : "the likely cause is " + hazards +
                              " in its formula, which max(), abs() or if() can guard against");
    return {std::move(program), output_.bands, output_.frequencies, output_.rate};
  }

  void check_names(const Setup& setup, const dsp::Program& program) {
    for (std::uint32_t port = 0; port < port_names.size(); ++port) {
      const std::optional<std::size_t> use = program.uses[port];
      const std::optional<std::uint32_t> input = setup.input_at_port(port);
      if (use && !input)
        setup.refuse_at(
            "expr", *use,
            fmt::format("{0} is not connected; add a connection to this node's port .{0}",
                        port_names[port]));
      if (!use && input && port > 0)
        setup.warn("expr", fmt::format("{} is connected, but the formula does not name it",
                                       port_names[port]));
      if (use) used_inputs_[port] = input;
    }
    if (const auto use = program.use_of(dsp::Variable::f); use && output_.frequencies.empty())
      setup.refuse_at(
          "expr", *use,
          "f is a band's centre, and this signal's bands have none; put a bank before it");
  }

  Format output_;
  std::array<std::optional<std::uint32_t>, port_names.size()> used_inputs_;
  dsp::Evaluator evaluator_;
};

}  // namespace

const earflow_node_type* formula_type() { return node_type<Formula>(); }

}  // namespace earflow::nodes
