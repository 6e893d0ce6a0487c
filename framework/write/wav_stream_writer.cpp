#include <unistd.h>

#include "base/diagnostics.hpp"
#include "read/wav_header.hpp"
#include "write/audio_writer.hpp"
#include "write/sample_writer.hpp"

namespace earflow {
namespace {

class WavStreamWriter final : public SampleWriter {
 public:
  WavStreamWriter(const WriteRequest& request, const AudioKind& kind)
      : SampleWriter(request, kind),
        header_{is_float() ? WavHeader::ieee_float : WavHeader::pcm,
                static_cast<std::uint32_t>(width()),
                static_cast<std::uint32_t>(request.format.rate), sample_bytes()} {
    if (isatty(file().descriptor().get()) != 0) {
      throw UsageError("audio would go to the terminal; redirect it, or name a file");
    }
    header_.channel_mask = kind.channel_mask;
    file().write(format_wav_header(header_));
  }

  void write(std::span<const float> samples) override {
    written_bytes_ += static_cast<double>(samples.size() * sample_bytes());
    if (is_float()) return file().write(samples.data(), samples.size_bytes());
    bytes_.clear();
    for (const std::int32_t sample : quantise(samples)) {
      for (std::uint32_t byte = 4 - sample_bytes(); byte < 4; ++byte) {
        bytes_ += static_cast<char>(sample >> (8 * byte));
      }
    }
    file().write(bytes_);
  }

  void finish() override {
    if (!file().seekable() || written_bytes_ > most_wav_bytes) return;
    header_.data_bytes = static_cast<std::uint64_t>(written_bytes_);
    if (*header_.data_bytes % 2 != 0) file().write(std::string(1, '\0'));  // Chunks are even.
    file().overwrite(0, format_wav_header(header_));
  }

 private:
  WavHeader header_;
  std::string bytes_;
  double written_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Writer> open_wav_stream_writer(const WriteRequest& request) {
  return std::make_unique<WavStreamWriter>(request, choose_audio_kind(request, ".wav"));
}

}  // namespace earflow
