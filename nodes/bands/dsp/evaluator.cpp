#include "bands/dsp/evaluator.hpp"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bands/dsp/evaluator.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"
#include "dsp/vector_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

template <class T>
HWY_INLINE void take_input(std::span<const float> input, const Evaluator::Stretch& stretch, T* to) {
  if (input.size() == stretch.frames * stretch.bands) {
    std::size_t i = 0;
    for (; i + lanes<T> <= input.size(); i += lanes<T>) store(load_as<T>(&input[i]), to + i);
    for (; i < input.size(); ++i) to[i] = input[i];
    return;
  }
  // What a frame writes past its bands, the next one overwrites.
  for (std::size_t frame = 0; frame < input.size(); ++frame, to += stretch.bands) {
    for (std::size_t band = 0; band < stretch.bands; band += lanes<T>)
      store(splat(T{input[frame]}), to + band);
  }
}

template <class T>
HWY_NOINLINE void execute(const Instruction& step, const T* a, const T* b, const T* c, T* result,
                          std::size_t count) {
  using V = Vector<T>;
  const auto each = [=](auto function) HWY_ATTR {
    for (std::size_t i = 0; i < count; i += lanes<T>)
      store(function(load(a + i), load(b + i), load(c + i)), result + i);
  };
  const auto truth = [](auto mask) HWY_ATTR { return hn::IfThenElseZero(mask, all<V>(1)); };
  if constexpr (std::is_same_v<T, float>) {
    // A program runs in float only if its exponents are positive constants.
    if (step.operation == Operation::power && *b != std::floor(*b))
      return each([](V x, V y, V) HWY_ATTR { return fractional_power(x, y); });
  }
  // clang-format off
  switch (step.operation) {
    case Operation::negate:   return each([](V x, V, V) HWY_ATTR { return hn::Neg(x); });
    case Operation::abs:      return each([](V x, V, V) HWY_ATTR { return hn::Abs(x); });
    case Operation::sqrt:     return each([](V x, V, V) HWY_ATTR { return hn::Sqrt(x); });
    case Operation::exp:      return each([](V x, V, V) HWY_ATTR { return exponential(x); });
    case Operation::log:      return each([](V x, V, V) HWY_ATTR { return logarithm(x); });
    case Operation::log1p:    return each([](V x, V, V) HWY_ATTR { return logarithm_of_1_plus(x); });
    case Operation::tanh:     return each([](V x, V, V) HWY_ATTR { return hyperbolic_tangent(x); });
    case Operation::sin:      return each([](V x, V, V) HWY_ATTR { return sine(x); });
    case Operation::cos:      return each([](V x, V, V) HWY_ATTR { return cosine(x); });
    case Operation::floor:    return each([](V x, V, V) HWY_ATTR { return hn::Floor(x); });
    case Operation::sign:     return each([](V x, V, V) HWY_ATTR { return signum(x); });
    case Operation::mod:      return each([](V x, V y, V) HWY_ATTR { return modulo(x, y); });
    case Operation::add:      return each([](V x, V y, V) HWY_ATTR { return hn::Add(x, y); });
    case Operation::subtract: return each([](V x, V y, V) HWY_ATTR { return hn::Sub(x, y); });
    case Operation::multiply: return each([](V x, V y, V) HWY_ATTR { return hn::Mul(x, y); });
    case Operation::divide:   return each([](V x, V y, V) HWY_ATTR { return hn::Div(x, y); });
    case Operation::power:    return each([](V x, V y, V) HWY_ATTR { return power(x, y); });
    case Operation::min:      return each([](V x, V y, V) HWY_ATTR { return least(x, y); });
    case Operation::max:      return each([](V x, V y, V) HWY_ATTR { return greatest(x, y); });
    case Operation::less:     return each([=](V x, V y, V) HWY_ATTR { return truth(hn::Lt(x, y)); });
    case Operation::at_most:  return each([=](V x, V y, V) HWY_ATTR { return truth(hn::Le(x, y)); });
    case Operation::equal:    return each([=](V x, V y, V) HWY_ATTR { return truth(hn::Eq(x, y)); });
    case Operation::unequal:
      return each([=](V x, V y, V) HWY_ATTR { return truth(hn::Not(hn::Eq(x, y))); });
    case Operation::log10:
      return each([](V x, V, V) HWY_ATTR { return hn::Mul(logarithm(x), all<V>(std::numbers::log10e)); });
    case Operation::choose:
      return each([](V x, V y, V z) HWY_ATTR { return hn::IfThenElse(hn::Eq(x, all<V>(0)), z, y); });
  }
  // clang-format on
}

template <class T>
HWY_INLINE void run_stretch(const Evaluator::Stretch& stretch, Evaluator::Registers<T>& registers) {
  const std::size_t count = stretch.frames * stretch.bands;
  // Whole vectors of floats are read and written where they lie, and not copied through registers.
  std::array<const T*, std::tuple_size_v<Evaluator::Inputs>> inputs{};
  T* output = nullptr;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if constexpr (std::is_same_v<T, float>) {
      if (count % lanes<T> == 0 && !stretch.program.instructions.empty()) output = stretch.output;
      if (output != nullptr && stretch.inputs[i].size() == count)
        inputs[i] = stretch.inputs[i].data();
    }
    if (inputs[i] != nullptr) continue;
    take_input(stretch.inputs[i], stretch, registers[i]);
    inputs[i] = registers[i];
  }

  const auto run = [&](const Instruction& step, T* result, std::size_t values) HWY_ATTR {
    const auto operand = [&](std::size_t k) -> const T* {
      const std::size_t place = step.operands[k];
      return place < inputs.size() ? inputs[place] : registers[place];
    };
    execute(step, operand(0), operand(1), operand(2), result, values);
  };
  for (const Instruction& step : stretch.program.preparations)
    run(step, registers[step.result], stretch.frames_to_prepare * stretch.bands);
  for (const Instruction& step : stretch.program.instructions) {
    const bool is_last = &step == &stretch.program.instructions.back();
    run(step, is_last && output != nullptr ? output : registers[step.result], count);
  }
  if (output != nullptr) return;
  const T* result = registers[stretch.program.result];
  std::size_t i = 0;
  for (; i + lanes<T> <= count; i += lanes<T>) store(load(result + i), stretch.output + i);
  for (; i < count; ++i) stretch.output[i] = static_cast<float>(result[i]);
}

void run_in_float(const Evaluator::Stretch& stretch, Evaluator::Registers<float>& registers) {
  run_stretch(stretch, registers);
}
void run_in_double(const Evaluator::Stretch& stretch, Evaluator::Registers<double>& registers) {
  run_stretch(stretch, registers);
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_in_float);
HWY_EXPORT(run_in_double);

namespace {

constexpr std::size_t stretch_values = 1024;
constexpr std::array parameter_names{Variable::a, Variable::b, Variable::c};

std::size_t frames_in_a_stretch(std::size_t bands) {
  const std::size_t frames = std::max<std::size_t>(stretch_values / bands, 1);
  const std::size_t for_whole_vectors = most_lanes / std::gcd(bands, most_lanes);
  return frames < for_whole_vectors ? frames : frames - frames % for_whole_vectors;
}
/// With a vector to spare, for inputs of one band.
std::size_t register_size(std::size_t bands) {
  return padded(frames_in_a_stretch(bands) * bands) + most_lanes;
}

void dispatch(const Evaluator::Stretch& stretch, Evaluator::Registers<float>& registers) {
  HWY_DYNAMIC_DISPATCH(run_in_float)(stretch, registers);
}
void dispatch(const Evaluator::Stretch& stretch, Evaluator::Registers<double>& registers) {
  HWY_DYNAMIC_DISPATCH(run_in_double)(stretch, registers);
}

}  // namespace

double Evaluator::bytes(const Program& program, std::size_t bands) {
  return static_cast<double>(program.registers * register_size(bands) * sizeof(double));
}

Evaluator::Evaluator(std::shared_ptr<const Program> program, std::size_t bands,
                     std::span<const double> centres_hz, double rate)
    : program_(std::move(program)),
      bands_(bands),
      stretch_frames_(frames_in_a_stretch(bands)),
      rate_(rate),
      parameters_{BandValues<double>(bands), BandValues<double>(bands), BandValues<double>(bands)} {
  if (program_->needs_double) registers_.emplace<Registers<double>>();
  std::visit([&](auto& registers) { fill_constants(registers, centres_hz); }, registers_);
}

template <class T>
void Evaluator::fill_constants(Registers<T>& registers, std::span<const double> centres_hz) const {
  registers.stride = register_size(bands_);
  registers.memory.resize(program_->registers * registers.stride);
  for (const Program::Constant& constant : program_->constants)
    std::fill_n(registers[constant.place], registers.stride, static_cast<T>(constant.value));
  for (std::size_t i = 0; !centres_hz.empty() && i < registers.stride; ++i)
    registers[Variable::f][i] = static_cast<T>(centres_hz[i % bands_]);
}

void Evaluator::move_to(std::size_t parameter, std::span<const double> values,
                        std::uint32_t ramp_frames) {
  parameters_[parameter].move_to(values, ramp_frames);
  parameters_are_in_place_ = false;
}

template <class T>
std::size_t Evaluator::fill_changing(Registers<T>& registers, std::int64_t time,
                                     std::size_t frames) {
  for (std::size_t k = 0; program_->use_of(Variable::t) && k < frames; ++k) {
    const double seconds = static_cast<double>(time + static_cast<std::int64_t>(k)) / rate_;
    std::fill_n(registers[Variable::t] + k * bands_, bands_, static_cast<T>(seconds));
  }
  if (parameters_are_in_place_) return 0;
  // While a, b and c glide, their registers are filled anew for each call. Once they stand still,
  // the registers are filled one last time, to their full length.
  parameters_are_in_place_ = !parameters_[0].moving();
  if (parameters_are_in_place_) frames = stretch_frames_;
  for (std::size_t p = 0; p < parameters_.size(); ++p) {
    for (std::size_t k = 0; k < frames; ++k) {
      if (parameters_[p].moving()) parameters_[p].advance();
      std::transform(parameters_[p].data(), parameters_[p].data() + bands_,
                     registers[parameter_names[p]] + k * bands_,
                     [](double value) { return static_cast<T>(value); });
    }
  }
  return frames;
}

void Evaluator::run(const Inputs& inputs, std::int64_t time, std::span<float> output) {
  const std::size_t total = output.size() / bands_;
  for (std::size_t first = 0; first < total; first += stretch_frames_) {
    Stretch stretch{
        *program_, bands_, std::min(stretch_frames_, total - first), {}, &output[first * bands_]};
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const std::size_t width = inputs[i].size() / total;
      stretch.inputs[i] = inputs[i].subspan(first * width, stretch.frames * width);
    }
    std::visit(
        [&](auto& registers) {
          stretch.frames_to_prepare =
              fill_changing(registers, time + static_cast<std::int64_t>(first), stretch.frames);
          dispatch(stretch, registers);
        },
        registers_);
  }
}

}  // namespace earflow::dsp
#endif
