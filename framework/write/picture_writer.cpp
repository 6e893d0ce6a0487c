#include "write/picture_writer.hpp"

#include <fmt/format.h>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "figures/column_pool.hpp"
#include "plugin/advice.hpp"

namespace earflow {
namespace {

class PictureWriter final : public Writer {
 public:
  explicit PictureWriter(const WriteRequest& request)
      : Writer(request, false),
        memory_(request.budget),
        pool_(request.format),
        colours_(request.option("colours")) {
    constexpr double panel_bytes = 5e6;  // The pixels of one channel, plain and encoded.
    const auto columns = static_cast<double>(
        std::min<std::uint64_t>(request.most_frames, ColumnPool::usual_columns));
    memory_.add(ColumnPool::bytes(request.format, columns) + request.format.channels * panel_bytes,
                "with the picture " + quote(request.path));
  }

  void write(std::span<const float> samples) override { pool_.add(samples); }
  void finish() override { file().write(draw(pool_.picture(colours_))); }

 private:
  Reservation memory_;
  ColumnPool pool_;
  std::string colours_;
};

}  // namespace

std::unique_ptr<Writer> open_picture_writer(const WriteRequest& request) {
  const Format& format = request.format;
  if (format.bands == 1 && format.frequencies.empty() && format.rate >= limits::lowest_input_rate) {
    throw UsageError(fmt::format("{} would show bands, and this signal is plain audio{}",
                                 quote(request.path), advice("bands_missing")));
  }
  if (format.channels > 64 || format.channels * format.bands > 16384) {
    throw UsageError(fmt::format("{} can show at most 64 channels, and 16384 bands in all{}",
                                 quote(request.path), advice("too_wide")));
  }
  return std::make_unique<PictureWriter>(request);
}

}  // namespace earflow
