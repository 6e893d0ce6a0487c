// NumPy's .npy and .npz files as signals.
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <filesystem>

#include "base/errors.hpp"
#include "base/formats.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "read/decoder.hpp"
#include "read/npy_header.hpp"
#include "read/zip_reader.hpp"
#include "system/temporary_copy.hpp"

namespace earflow {
namespace {

NpyHeader read_member_header(ZipReader& zip, std::uint64_t size, bool is_text = false) {
  return read_npy_header(
      [&](std::size_t count) {
        std::string bytes(count, '\0');
        bytes.resize(zip.read(bytes.data(), count));
        return bytes;
      },
      size, is_text);
}

/// One of the short arrays that describe the signal. Empty if it is not there.
template <class Item = double>
std::vector<Item> read_member(ZipReader& zip, const std::string& name, std::size_t most) {
  constexpr bool is_text = std::is_same_v<Item, std::string>;
  const std::optional<std::uint64_t> size = zip.open(name + ".npy");
  if (!size) return {};
  try {
    const NpyHeader header = read_member_header(zip, *size, is_text);
    if (header.items > most)
      throw std::runtime_error(
          fmt::format("it has {} values; the limit is {}", header.items, most));
    std::string bytes(header.items * header.item_bytes, '\0');
    zip.read(bytes.data(), bytes.size());
    std::vector<Item> values;
    for (std::size_t at = 0; at < bytes.size(); at += header.item_bytes) {
      if constexpr (is_text) {
        values.push_back(header.text_at(&bytes[at]));
      } else {
        values.push_back(header.value_at(&bytes[at]));
      }
    }
    return values;
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("in its array {}: {}", quote(name), error.what()));
  }
}

class ArrayDecoder final : public Decoder {
 public:
  ArrayDecoder(const Descriptor& file, bool is_zip, double rate)
      : file_(&file), has_rate_(rate != 0) {
    format.rate = rate;
    is_array = true;
    is_zip ? open_npz() : open_npy();
    if (header_.kind != 'f' && header_.kind != 'b') {
      throw std::runtime_error(
          "it holds integers, whose full scale is unknown; save float32, where that is 1");
    }
    take_shape();
    if (header_.has_excess) flaw = "goes on after its first array, and only that is read";
    if (!has_rate_ && is_zip) throw Error("it has no array 'rate'; add rate=HZ to numpy.savez");
    if (!has_rate_) throw Error("a .npy file has no rate", Remedy::rate_for_array);
    if (const std::string fault = signal_fault(format, header_.shape[0]); !fault.empty())
      throw std::runtime_error("it " + fault);
    if (!zip_ || !header_.fortran_order) return;
    // In Fortran order a frame is spread over the whole array, and a ZIP member cannot seek.
    unpacked_ =
        temporary_copy("", [&](char* data, std::size_t size) { return zip_->read(data, size); });
    file_ = &unpacked_;
    header_.data_offset = 0;
    zip_.reset();
  }

  std::size_t read(std::span<float> samples) override {
    const std::size_t width = width_of(format);
    const std::size_t frames = std::min(samples.size() / width, header_.shape[0] - done_);
    if (frames == 0) return 0;
    if (header_.fortran_order) {
      for (std::size_t column = 0; column < width; ++column) {
        const std::size_t place =
            column % format.channels * format.bands + column / format.channels;
        read_items(column * header_.shape[0] + done_, frames, &samples[place], width);
      }
    } else {
      read_items(done_ * width, frames * width, samples.data(), 1);
    }
    done_ += frames;
    return frames;
  }

 private:
  void open_npy() {
    lseek(file_->get(), 0, SEEK_SET);
    header_ = read_npy_header([&](std::size_t size) { return file_->read(size); },
                              file_->size().value_or(0));
  }

  void open_npz() {
    ZipReader& zip = zip_.emplace(*file_);
    if (!zip.open("data.npy")) {
      std::vector<std::string> names = zip.names();
      for (std::string& name : names) name = quote(std::filesystem::path(name).stem().string());
      throw std::runtime_error(fmt::format(
          "it has no array 'data'{}{}; write it with numpy.savez(file, data=..., rate=...)",
          names.empty() ? "" : ", but ", join(names, " and ")));
    }
    if (const std::vector<double> rate = read_member(zip, "rate", 1); !rate.empty()) {
      format.rate = rate[0];
      has_rate_ = true;
    }
    format.frequencies = read_member(zip, "frequencies", limits::bands);
    const std::vector<double> decibels = read_member(zip, "decibels", 1);
    format.decibels = !decibels.empty() && decibels[0] != 0;
    read_meaning(zip);
    header_ = read_member_header(zip, zip.open("data.npy").value_or(0));
  }

  /// Reads the kind, unit and labels. A user's file may use these names for something else, so an
  /// array that does not fit gives only a warning.
  void read_meaning(ZipReader& zip) {
    const auto try_to = [&](const char* name, std::size_t most, const auto& take) {
      try {
        if (auto texts = read_member<std::string>(zip, name, most); !texts.empty()) take(texts);
      } catch (const std::runtime_error& error) {
        flaw = fmt::format("has an array {} that is not used: {}", quote(name), error.what());
      }
    };
    if (!format.decibels) try_to("kind", 1, [&](const auto& texts) { set_kind(format, texts[0]); });
    try_to("unit", 1, [&](const auto& texts) { format.unit = texts[0]; });
    try_to("channel_labels", limits::channels,
           [&](const auto& texts) { format.channel_labels = texts; });
    try_to("band_labels", limits::bands, [&](const auto& texts) { format.band_labels = texts; });
  }

  void take_shape() {
    std::vector<std::uint64_t> shape = header_.shape;
    const std::string fault = shape_fault(shape, format.frequencies.size());
    if (!fault.empty())
      throw std::runtime_error(fmt::format("its shape {} {}", header_.shape_text(), fault));
    shape.resize(3, 1);
    promised_frames = shape[0];
    format.channels = static_cast<std::uint32_t>(shape[1]);
    format.bands = static_cast<std::uint32_t>(shape[2]);
    format = tidied(format);
  }

  /// A member of a ZIP file is read in order, so there `first` is where the last call ended.
  void read_items(std::uint64_t first, std::size_t count, float* samples, std::size_t stride) {
    const std::size_t size = count * header_.item_bytes;
    bytes_.resize(size);
    const std::uint64_t offset = header_.data_offset + first * header_.item_bytes;
    if ((zip_ ? zip_->read(bytes_.data(), size) : file_->read_at(offset, bytes_.data(), size)) <
        size)
      throw std::runtime_error("it is truncated");
    if (stride == 1 && header_.item_bytes == sizeof(float) && !header_.big_endian) {
      std::memcpy(samples, bytes_.data(), size);
      return;
    }
    for (std::size_t i = 0; i < count; ++i)
      samples[i * stride] = static_cast<float>(header_.value_at(&bytes_[i * header_.item_bytes]));
  }

  const Descriptor* file_;
  bool has_rate_;  // `format.rate` cannot tell, since a summary's rate is 0.
  Descriptor unpacked_;
  std::optional<ZipReader> zip_;
  NpyHeader header_;
  std::uint64_t done_ = 0;
  std::string bytes_;
};

}  // namespace

std::unique_ptr<Decoder> open_array_decoder(const Descriptor& file, double rate) {
  const std::string start = file.read_at(0, npy_magic.size());
  const bool is_zip = start.starts_with("PK\3\4") || start.starts_with("PK\5\6");
  if (!is_zip && start != npy_magic) return nullptr;
  return std::make_unique<ArrayDecoder>(file, is_zip, rate);
}

}  // namespace earflow
