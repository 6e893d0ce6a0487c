#pragma once

#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "dsp/convolver.hpp"
#include "dsp/delay_line.hpp"
#include "gammatone/dsp/gammatone.hpp"
#include "gammatone/dsp/half_band.hpp"

namespace earflow::dsp {

/// Runs bands of one method and order. Those that are oversampled come last.
class GammatoneFilters {
 public:
  GammatoneFilters(std::span<const Gammatone> bands, Part part, std::size_t max_frames);

  /// `output` is frames by bands.
  void run(std::span<const float> input, std::span<float> output);

 private:
  using Kernel = std::variant<PoleCascades, BiquadBank, Convolver>;
  struct Oversampled {
    Doubler doubler;
    Kernel kernel;
    Halver halver;
  };

  static Kernel make_kernel(std::span<const Gammatone> bands, Part part);
  void filter(std::span<const float> input, Columns output);

  std::optional<Kernel> plain_;
  std::size_t plain_columns_ = 0;
  std::optional<Oversampled> oversampled_;
  /// Where the kernel cannot give an envelope, each band runs twice, a quarter turn apart.
  std::vector<float> quadrature_;
  std::vector<DelayLine> delays_;  // Those that the kernel does not apply itself.
};

}  // namespace earflow::dsp
