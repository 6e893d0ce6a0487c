#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <variant>

#include "bands/dsp/program.hpp"
#include "dsp/band_values.hpp"

namespace earflow::dsp {

/// Runs a Program over frames by bands. Each register holds a stretch of whole frames that fits the
/// nearest cache, and each instruction is one loop of vectors over it.
class Evaluator {
 public:
  /// x, y and z. Each has all the bands, or one that serves them all, or is empty.
  using Inputs = std::array<std::span<const float>, 3>;

  /// `centres_hz` may be empty unless the program names f.
  Evaluator(std::shared_ptr<const Program> program, std::size_t bands,
            std::span<const double> centres_hz, double rate);

  static double bytes(const Program& program, std::size_t bands);

  /// a, b or c, by its place among those.
  void move_to(std::size_t parameter, std::span<const double> values, std::uint32_t ramp_frames);
  /// `time` is the number of the first frame.
  void run(const Inputs& inputs, std::int64_t time, std::span<float> output);

  template <class T>
  struct Registers {
    Aligned<T> memory;
    std::size_t stride;

    T* operator[](std::size_t index) { return &memory[index * stride]; }
    T* operator[](Variable variable) { return (*this)[static_cast<std::size_t>(variable)]; }
  };

  /// One stretch of a block.
  struct Stretch {
    const Program& program;
    std::size_t bands;
    std::size_t frames;
    Inputs inputs;
    float* output;
    std::size_t frames_to_prepare = 0;  ///< For which a, b and c have just been filled in.
  };

 private:
  template <class T>
  void fill_constants(Registers<T>& registers, std::span<const double> centres_hz) const;
  /// Returns for how many frames it has filled in a, b and c.
  template <class T>
  std::size_t fill_changing(Registers<T>& registers, std::int64_t time, std::size_t frames);

  std::shared_ptr<const Program> program_;
  std::size_t bands_;
  std::size_t stretch_frames_;
  double rate_;
  std::array<BandValues<double>, 3> parameters_;
  bool parameters_are_in_place_ = false;
  std::variant<Registers<float>, Registers<double>> registers_;
};

}  // namespace earflow::dsp
