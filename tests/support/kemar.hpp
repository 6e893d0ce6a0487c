#pragma once

#include <mysofa.h>

#include <memory>
#include <stdexcept>

#include "support/places.hpp"
#include "support/signals.hpp"

namespace earflow::test {

/// The MIT KEMAR responses (Gardner and Martin, 1994), straight from libmysofa.
class Kemar {
 public:
  static constexpr double rate = 44100;

  Kemar() {
    int error = 0;
    sofa_.reset(mysofa_load(kemar_path().c_str(), &error));
    if (!sofa_) throw std::runtime_error("cannot load " + kemar_path());
  }

  std::size_t size() const { return sofa_->M; }
  double azimuth(std::size_t index) const { return sofa_->SourcePosition.values[3 * index]; }
  double elevation(std::size_t index) const { return sofa_->SourcePosition.values[3 * index + 1]; }
  Series response(std::size_t index, std::size_t ear) const {
    const float* taps = sofa_->DataIR.values + (2 * index + ear) * sofa_->N;
    return {taps, taps + sofa_->N};
  }

 private:
  std::unique_ptr<MYSOFA_HRTF, void (*)(MYSOFA_HRTF*)> sofa_{nullptr, mysofa_free};
};

/// The RMS of the dB difference at 400 frequencies, evenly spaced in ERB from 100 Hz to 16 kHz.
template <class Gain>
double spectral_error_db(const Series& original, Gain gain_at) {
  constexpr double corner = 9.26449 * 24.7;
  Series differences;
  for (int i = 0; i < 400; ++i) {
    const double hz =
        (100 + corner) * std::pow((16000 + corner) / (100 + corner), i / 399.0) - corner;
    differences.push_back(db(gain_at(hz) / std::abs(spectrum_at(original, hz, Kemar::rate))));
  }
  return rms(differences);
}

}  // namespace earflow::test
