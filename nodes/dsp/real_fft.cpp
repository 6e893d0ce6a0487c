#include "dsp/real_fft.hpp"

#include <kiss_fftr.h>

#include <cstdlib>
#include <new>

namespace earflow::dsp {

RealFft::RealFft(std::size_t size)
    : size_(size),
      forward_(kiss_fftr_alloc(static_cast<int>(size), 0, nullptr, nullptr), std::free),
      inverse_(kiss_fftr_alloc(static_cast<int>(size), 1, nullptr, nullptr), std::free),
      interleaved_(size + 2) {
  if (!forward_ || !inverse_) throw std::bad_alloc();
}

void RealFft::forward(const float* signal, float* spectrum) {
  kiss_fftr(forward_.get(), signal, reinterpret_cast<kiss_fft_cpx*>(interleaved_.data()));
  for (std::size_t bin = 0; bin <= size_ / 2; ++bin) {
    spectrum[bin] = interleaved_[2 * bin];
    spectrum[bins() + bin] = interleaved_[2 * bin + 1];
  }
}

void RealFft::inverse(const float* spectrum, float* signal) {
  for (std::size_t bin = 0; bin <= size_ / 2; ++bin) {
    interleaved_[2 * bin] = spectrum[bin];
    interleaved_[2 * bin + 1] = spectrum[bins() + bin];
  }
  kiss_fftri(inverse_.get(), reinterpret_cast<const kiss_fft_cpx*>(interleaved_.data()), signal);
}

}  // namespace earflow::dsp
