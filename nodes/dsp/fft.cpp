#include "dsp/fft.hpp"

#include <kissfft/kissfft.hh>

namespace earflow::dsp {

std::vector<Complex> fft(std::span<const double> x, std::size_t size) {
  std::vector<Complex> input(x.begin(), x.end());
  input.resize(size);
  std::vector<Complex> spectrum(size);
  kissfft<double>(size, false).transform(input.data(), spectrum.data());
  return spectrum;
}

std::vector<double> inverse_fft(std::span<const Complex> spectrum) {
  std::vector<Complex> output(spectrum.size());
  kissfft<double>(spectrum.size(), true).transform(spectrum.data(), output.data());
  std::vector<double> x;
  for (const Complex& value : output)
    x.push_back(value.real() / static_cast<double>(output.size()));
  return x;
}

}  // namespace earflow::dsp
