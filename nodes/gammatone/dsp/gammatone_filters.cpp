#include "gammatone/dsp/gammatone_filters.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace earflow::dsp {
namespace {

template <class Design>
auto design_each(std::span<const Gammatone> bands, Design design) {
  std::vector<decltype(design(bands[0]))> designs;
  for (const Gammatone& band : bands) designs.push_back(design(band));
  return designs;
}

}  // namespace

GammatoneFilters::Kernel GammatoneFilters::make_kernel(std::span<const Gammatone> bands,
                                                       Part part) {
  switch (bands[0].method) {
    case Method::slaney: return BiquadBank(design_each(bands, slaney));
    case Method::fir: return Convolver(design_each(bands, fir_taps));
    default: return PoleCascades(design_each(bands, holdsworth), bands[0].order, part);
  }
}

GammatoneFilters::GammatoneFilters(std::span<const Gammatone> bands, Part part,
                                   std::size_t max_frames) {
  const bool any_oversampled = bands.back().oversampled;
  const bool in_quadrature =
      part == Part::magnitude && (bands[0].method != Method::holdsworth || any_oversampled);
  if (in_quadrature) {
    quadrature_.resize(2 * bands.size() * max_frames);
    part = Part::real;
  }

  const bool kernel_delays = bands[0].method == Method::holdsworth && !any_oversampled;
  std::vector<Gammatone> plain;
  std::vector<Gammatone> doubled;
  for (const Gammatone& band : bands) {
    std::vector<Gammatone>& columns = band.oversampled ? doubled : plain;
    Gammatone column = band;
    if (!kernel_delays) {
      const std::size_t waiting = any_oversampled && !band.oversampled ? half_band_latency : 0;
      delays_.emplace_back(std::exchange(column.delay_frames, 0) + waiting);
    }
    columns.push_back(column);
    if (in_quadrature) columns.emplace_back(column).weight *= std::complex<double>(0, -1);
  }
  if (std::all_of(delays_.begin(), delays_.end(),
                  [](const DelayLine& line) { return line.empty(); }))
    delays_.clear();
  plain_columns_ = plain.size();
  if (!plain.empty()) plain_.emplace(make_kernel(plain, part));
  if (doubled.empty()) return;
  oversampled_.emplace(Oversampled{Doubler(max_frames), make_kernel(doubled, part),
                                   Halver(doubled.size(), max_frames)});
}

void GammatoneFilters::filter(std::span<const float> input, Columns output) {
  if (plain_) std::visit([&](auto& kernel) { kernel.run(input, output); }, *plain_);
  if (!oversampled_) return;
  const std::span<const float> doubled = oversampled_->doubler.run(input);
  std::visit([&](auto& kernel) { kernel.run(doubled, oversampled_->halver.input()); },
             oversampled_->kernel);
  oversampled_->halver.run(input.size(), output.from_band(plain_columns_));
}

void GammatoneFilters::run(std::span<const float> input, std::span<float> output) {
  const Columns matrix{output.data(), output.size() / input.size()};
  if (quadrature_.empty()) {
    filter(input, matrix);
  } else {
    filter(input, {quadrature_.data(), 2 * matrix.stride});
    for (std::size_t i = 0; i < output.size(); ++i) {
      const double re = quadrature_[2 * i];
      const double im = quadrature_[2 * i + 1];
      output[i] = static_cast<float>(std::sqrt(re * re + im * im));
    }
  }
  for (std::size_t band = 0; band < delays_.size(); ++band)
    delays_[band].run(matrix.from_band(band), input.size());
}

}  // namespace earflow::dsp
