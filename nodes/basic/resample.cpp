#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <memory>
#include <numeric>

#include "basic/types.hpp"

namespace earflow::nodes {
namespace {

class Converter {
 public:
  Converter() = default;
  Converter(double from, double to, std::size_t bands) : bands_(bands), ratio_(to / from) {
    const soxr_runtime_spec_t one_thread = soxr_runtime_spec(1);
    soxr_error_t error = nullptr;
    handle_ = {
        soxr_create(from, to, static_cast<unsigned>(bands), &error, nullptr, nullptr, &one_thread),
        soxr_delete};
    if (error != nullptr) throw std::runtime_error(error);
  }

  /// Takes all of `input`, and returns the frames that it wrote.
  std::size_t run(std::span<const float> input, std::span<float> output) {
    std::size_t written = 0;
    if (const soxr_error_t error =
            soxr_process(handle_.get(), input.data(), input.size() / bands_, nullptr, output.data(),
                         output.size() / bands_, &written)) {
      throw std::runtime_error(error);
    }
    return written;
  }

  std::size_t run_silence(std::size_t frames) {
    std::vector<float> output((static_cast<std::size_t>(static_cast<double>(frames) * ratio_ +
                                                        soxr_delay(handle_.get())) +
                               2) *
                              bands_);
    return run(std::vector<float>(frames * bands_), output);
  }

 private:
  std::size_t bands_ = 1;
  double ratio_ = 1;
  std::shared_ptr<soxr> handle_;
};

/// libsoxr works in bursts and does not say how large. This watches some, and allows twice that.
std::uint64_t measure_lag(double from, double to) {
  Converter probe(from, to, 1);
  const auto step = static_cast<std::size_t>(std::ceil(8 * from / to));
  double due = 0;
  double written = 0;
  double lag = 0;
  while (written < 8 * lag + 64) {
    due += static_cast<double>(step) * to / from;
    lag = std::max(lag, due - written);
    written += static_cast<double>(probe.run_silence(step));
  }
  return static_cast<std::uint64_t>(2 * lag);
}

class Resample {
 public:
  static Description describe() {
    return {.name = "resample",
            .help =
                "Changes the rate, with libsoxr.\nIt is flat up to 91% of the lower Nyquist "
                "frequency, and keeps aliases 120 dB down.",
            .per_channel = true,
            .parameters = {{.name = "rate",
                            .help = "The new rate.",
                            .range = {1, 768000},
                            .unit = "Hz",
                            .required = true}}};
  }

  explicit Resample(Setup& setup)
      : from_(setup.input().rate), to_(setup.number("rate")), bands_(setup.input().bands) {
    if (from_ == to_) return;
    if (std::max(from_ / to_, to_ / from_) > 10000)
      throw ParameterError("rate", "the two rates are over the limit of 10000 times apart");
    Format format = setup.input();
    format.rate = to_;
    setup.set_output(format);
    const std::uint64_t lag = measure_lag(from_, to_);
    setup.set_timing(
        {.tail = static_cast<std::uint64_t>(128 * std::max(to_ / from_, 1.0)), .lag = lag});

    // libsoxr grows its buffers as it goes. Running silence through it first leaves nothing to
    // allocate later, and shifts nothing if it lasts whole frames at both rates.
    const double frames = 2 * (setup.max_frames() + 2 * static_cast<double>(lag) * from_ / to_);
    if (from_ == std::floor(from_) && to_ == std::floor(to_)) {
      const double period =
          from_ / static_cast<double>(std::gcd(std::lround(from_), std::lround(to_)));
      warm_up_frames_ = std::ceil(frames / period) * period;
    }
    setup.reserve("rate", static_cast<double>(bands_) *
                              (200e3 + 16 * std::max(frames, warm_up_frames_) * (1 + to_ / from_)));
  }

  void start(std::uint32_t /*channel*/) {
    if (from_ == to_) return;
    converter_ = Converter(from_, to_, bands_);
    if (warm_up_frames_ == 0) return;
    for (int round = 0; round < 2; ++round) {
      to_drop_ += static_cast<std::size_t>(std::llround(warm_up_frames_ * to_ / from_));
      to_drop_ -= converter_.run_silence(static_cast<std::size_t>(warm_up_frames_));
    }
  }

  void process(const Block& block) {
    const std::span<float> output = block.output();
    if (from_ == to_) {
      std::copy(block.input().begin(), block.input().end(), output.begin());
      return;
    }
    const std::size_t frames = converter_.run(block.input(), output);
    const std::size_t dropped = std::min(to_drop_, frames);
    to_drop_ -= dropped;
    if (dropped > 0)
      std::copy(output.data() + dropped * bands_, output.data() + frames * bands_, output.data());
    block.set_output_frames(static_cast<std::uint32_t>(frames - dropped));
  }

 private:
  double from_;
  double to_;
  std::size_t bands_;
  double warm_up_frames_ = 0;
  std::size_t to_drop_ = 0;
  Converter converter_;
};

}  // namespace

const earflow_node_type* resample_type() { return node_type<Resample>(); }

}  // namespace earflow::nodes
