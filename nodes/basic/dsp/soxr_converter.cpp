#include "basic/dsp/soxr_converter.hpp"

#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

namespace earflow::dsp {
namespace {

/// libsoxr's buffers grow during the first round of silence. The second round shows that they have
/// stopped growing.
constexpr int warm_up_rounds = 2;

}  // namespace

SoxrConverter::SoxrConverter(double from, double to, RateRatio ratio, std::size_t bands,
                             std::size_t max_frames)
    : from_(from), to_(to), bands_(bands), lag_(measure_lag()) {
  // libsoxr grows its buffers as it goes. Running silence through it first leaves nothing to
  // allocate later, and shifts nothing if it lasts whole frames at both rates. It is twice the most
  // that can be inside: a block, and the lag both before and after the filter.
  const double inside = static_cast<double>(max_frames) + 2 * static_cast<double>(lag_) * from / to;
  warm_up_frames_ =
      static_cast<std::size_t>(std::ceil(2 * inside / static_cast<double>(ratio.down))) *
      ratio.down;
}

double SoxrConverter::bytes() const {
  constexpr double filter_bytes = 200e3;      // Its tables and transforms.
  constexpr double copies_of_the_signal = 4;  // Ours, and those between its stages.
  const double samples = static_cast<double>(warm_up_frames_) * (1 + to_ / from_);
  return static_cast<double>(bands_) *
         (filter_bytes + copies_of_the_signal * sizeof(float) * samples);
}

/// libsoxr works in bursts and does not say how large. This watches some, and allows twice that.
std::uint64_t SoxrConverter::measure_lag() {
  constexpr double frames_in_a_step = 8;
  constexpr double bursts_to_watch = 8;
  constexpr double least_frames = 64;
  open(1);
  const auto step = static_cast<std::size_t>(std::ceil(frames_in_a_step * from_ / to_));
  double due = 0;
  double written = 0;
  double lag = 0;
  while (written < bursts_to_watch * lag + least_frames) {
    due += static_cast<double>(step) * to_ / from_;
    lag = std::max(lag, due - written);
    written += static_cast<double>(convert_silence(step, 1));
  }
  handle_.reset();
  return static_cast<std::uint64_t>(2 * lag);
}

void SoxrConverter::open(std::size_t bands) {
  const soxr_runtime_spec_t one_thread = soxr_runtime_spec(1);
  soxr_error_t error = nullptr;
  handle_ = {
      soxr_create(from_, to_, static_cast<unsigned>(bands), &error, nullptr, nullptr, &one_thread),
      soxr_delete};
  if (error != nullptr) throw std::runtime_error(error);
}

void SoxrConverter::start() {
  open(bands_);
  for (int round = 0; round < warm_up_rounds; ++round) {
    to_drop_ +=
        static_cast<std::size_t>(std::llround(static_cast<double>(warm_up_frames_) * to_ / from_));
    to_drop_ -= convert_silence(warm_up_frames_, bands_);
  }
}

std::size_t SoxrConverter::convert(std::span<const float> input, std::span<float> output,
                                   std::size_t bands) {
  std::size_t written = 0;
  if (const soxr_error_t error =
          soxr_process(handle_.get(), input.data(), input.size() / bands, nullptr, output.data(),
                       output.size() / bands, &written)) {
    throw std::runtime_error(error);
  }
  return written;
}

std::size_t SoxrConverter::convert_silence(std::size_t frames, std::size_t bands) {
  const double due = static_cast<double>(frames) * to_ / from_ + soxr_delay(handle_.get());
  std::vector<float> output((static_cast<std::size_t>(std::ceil(due)) + 1) * bands);
  return convert(std::vector<float>(frames * bands), output, bands);
}

std::size_t SoxrConverter::run(std::span<const float> input, std::span<float> output) {
  const std::size_t frames = convert(input, output, bands_);
  const std::size_t dropped = std::min(to_drop_, frames);
  to_drop_ -= dropped;
  if (dropped > 0)
    std::copy(output.data() + dropped * bands_, output.data() + frames * bands_, output.data());
  return frames - dropped;
}

}  // namespace earflow::dsp
