#include "write/array_writers.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>

#include "write/npy_layout.hpp"

namespace earflow {
namespace {

class NpyWriter final : public Writer {
 public:
  explicit NpyWriter(const WriteRequest& request) : Writer(request), format_(request.format) {
    if (!file().seekable())
      file().fail("a .npy file starts with its length, so it cannot be piped");
    file().write(header());
  }

  void write(std::span<const float> samples) override {
    file().write(samples.data(), samples.size_bytes());
    frames_ += samples.size() / width();
  }

  void finish() override { update_header(); }

 private:
  void update_header() override { file().overwrite(0, header()); }

  std::string header() const { return npy_start(format_, frames_); }

  Format format_;
  std::uint64_t frames_ = 0;
};

class CsvWriter final : public Writer {
 public:
  explicit CsvWriter(const WriteRequest& request) : Writer(request), rate_(request.format.rate) {
    const Format& format = request.format;
    std::string heading = "time_s";
    for (std::uint32_t channel = 0; channel < format.channels; ++channel) {
      for (std::uint32_t band = 0; band < format.bands; ++band) {
        heading += fmt::format(",ch{}", channel);
        if (!format.frequencies.empty()) {
          heading += fmt::format("_{:.7g}Hz", format.frequencies[band]);
        } else if (format.bands > 1) {
          heading += fmt::format("_band{}", band);
        }
      }
    }
    file().write(heading + "\n");
  }

  void write(std::span<const float> samples) override {
    text_.clear();
    for (; !samples.empty(); samples = samples.subspan(width())) {
      append(rate_ == 0 ? 0 : static_cast<double>(frames_++) / rate_);
      for (const float sample : samples.first(width())) {
        text_ += ',';
        append(sample);
      }
      text_ += '\n';
    }
    file().write(text_);
  }

 private:
  /// The shortest text that reads back as the same number.
  template <class Number>
  void append(Number number) {
    std::array<char, 32> digits{};
    text_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
  }

  double rate_;
  std::uint64_t frames_ = 0;
  std::string text_;
};

}  // namespace

std::unique_ptr<Writer> open_npy_writer(const WriteRequest& request) {
  return std::make_unique<NpyWriter>(request);
}

std::unique_ptr<Writer> open_csv_writer(const WriteRequest& request) {
  return std::make_unique<CsvWriter>(request);
}

}  // namespace earflow
