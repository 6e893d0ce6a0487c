#include "write/picture_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "figures/cochleagram.hpp"

namespace earflow {
namespace {

class PictureWriter final : public Writer {
 public:
  explicit PictureWriter(const WriteRequest& request) : Writer(request), format_(request.format) {}

  void write(std::span<const float> samples) override {
    for (; !samples.empty(); samples = samples.subspan(width())) {
      if (frames_ == most_columns * column_frames_) halve_columns();
      if (frames_++ % column_frames_ == 0) energies_.resize(energies_.size() + width());
      double* column = &energies_[energies_.size() - width()];
      for (const double sample : samples.first(width())) {
        *column++ += format_.decibels
                         ? std::exp(std::min(sample, 1000.0) * (std::numbers::ln10 / 10))
                         : sample * sample;
      }
    }
  }

  void finish() override {
    Cochleagram picture{format_, static_cast<double>(frames_) / format_.rate,
                        static_cast<double>(column_frames_) / format_.rate};
    for (std::size_t i = 0; i < energies_.size(); ++i) {
      const std::uint64_t pooled = std::min(column_frames_, frames_ - i / width() * column_frames_);
      picture.levels_db.push_back(static_cast<float>(
          10 * std::log10(std::max(energies_[i] / static_cast<double>(pooled), 1e-20))));
    }
    file().write(draw(picture));
  }

 private:
  static constexpr std::uint64_t most_columns = 2000;

  void halve_columns() {
    for (std::size_t i = 0; i < energies_.size() / 2; ++i) {
      const std::size_t first = i + i / width() * width();
      energies_[i] = energies_[first] + energies_[first + width()];
    }
    energies_.resize(energies_.size() / 2);
    column_frames_ *= 2;
  }

  Format format_;
  std::vector<double> energies_;  // Columns x channels x bands.
  std::uint64_t column_frames_ = 1;
  std::uint64_t frames_ = 0;
};

}  // namespace

std::unique_ptr<Writer> open_picture_writer(const WriteRequest& request) {
  const Format& format = request.format;
  if (format.bands == 1 && format.frequencies.empty()) {
    throw UsageError(
        fmt::format("{} would show bands, and this signal is plain audio; use the graph "
                    "cochleagram, or add a gammatone_bank",
                    quote(request.path)));
  }
  if (format.channels > 64 || format.channels * format.bands > 16384) {
    throw UsageError(fmt::format(
        "{} can show at most 64 channels, and 16384 bands in all; pick some with a select",
        quote(request.path)));
  }
  return std::make_unique<PictureWriter>(request);
}

}  // namespace earflow
