// Frequency scales of hearing. All frequencies are in Hz.
#pragma once

#include <cstddef>
#include <vector>

namespace earflow::dsp {

enum class ErbFormula { glasberg_moore_1990, moore_glasberg_1983, wang_brown_2008 };

/// The equivalent rectangular bandwidth of the ear's filter at `hz`.
double erb_hz(ErbFormula formula, double hz);

/// Zwicker and Terhardt's critical-band rate.
double bark(double hz);

/// Greenwood's map of the human cochlea, from `place` 0 at the apex to 1 at the base, and back.
double greenwood_hz(double place);
double greenwood_place(double hz);

/// `greenwood` is his fit f = 165.4 (10^(2.1 place) - 0.88), which starts at 20 Hz and which
/// vocoders use. The map above has 1 for 0.88, and starts at 0 Hz, as Lyon's cascade does.
enum class Scale { erb, bark, log, linear, greenwood };

/// `count` frequencies in even steps of `scale`, from `low_hz` to `high_hz`. One alone is `low_hz`.
std::vector<double> spaced(Scale scale, double low_hz, double high_hz, std::size_t count);

}  // namespace earflow::dsp
