#include <zip.h>

#include <cerrno>
#include <cstring>

#include "base/formats.hpp"
#include "read/zip_io.hpp"
#include "write/array_writers.hpp"
#include "write/npy_layout.hpp"

namespace earflow {
namespace {

/// Members are stored as they are, with checksums of our own making. That way the header of `data`
/// can get its length after the samples have gone by.
class NpzWriter final : public Writer {
 public:
  explicit NpzWriter(const WriteRequest& request)
      : Writer(request, false),
        format_(request.format),
        archive_(nullptr, [](void* archive) { return zipClose(archive, nullptr); }) {
    if (!file().seekable())
      file().fail("a .npz file starts with its length, so it cannot be piped");
    zlib_filefunc64_def io = zip_io(file().descriptor());
    archive_.reset(zipOpen2_64("", APPEND_STATUS_CREATE, nullptr, &io));
    require(archive_ ? ZIP_OK : ZIP_ERRNO);
    const std::vector<double>& centres = format_.frequencies;
    add("rate.npy", npy_start("<f8", "") + bytes_of({&format_.rate, 1}));
    add("frequencies.npy",
        npy_start("<f8", fmt::format("{},", centres.size())) + bytes_of(centres));
    add("decibels.npy", npy_start("|b1", "") + (format_.decibels ? '\1' : '\0'));
    if (!format_.decibels && format_.kind != SignalKind::amplitude)
      add("kind.npy", npy_texts({kind_name(format_)}, ""));
    if (!format_.unit.empty() && !(format_.decibels && format_.unit == "dB"))
      add("unit.npy", npy_texts({format_.unit}, ""));
    // Channel labels that reading the file would give anyway are not stored.
    const Format implied =
        as_input({format_.rate, format_.channels, format_.bands, {}, format_.decibels});
    if (format_.channel_labels != implied.channel_labels)
      add_labels("channel_labels.npy", format_.channel_labels);
    add_labels("band_labels.npy", format_.band_labels);
    open_member("data.npy", true);
    header_offset_ = static_cast<std::uint64_t>(lseek(file().descriptor().get(), 0, SEEK_CUR));
    const std::string header = npy_start(format_, 0);
    put(header.data(), header.size());
  }

  void write(std::span<const float> samples) override {
    put(samples.data(), samples.size_bytes());
    samples_checksum_ = checksum(samples_checksum_, samples.data(), samples.size_bytes());
    frames_ += samples.size() / width();
  }

  void finish() override {
    const std::string header = npy_start(format_, frames_);
    const std::uint64_t size = frames_ * width() * sizeof(float);
    require(zipCloseFileInZipRaw64(archive_.get(), header.size() + size,
                                   crc32_combine(checksum(0, header.data(), header.size()),
                                                 samples_checksum_, static_cast<z_off_t>(size))));
    require(zipClose(archive_.release(), nullptr));
    file().overwrite(header_offset_, header);
  }

 private:
  static std::string bytes_of(std::span<const double> values) {
    return values.empty()
               ? ""
               : std::string(reinterpret_cast<const char*>(values.data()), values.size_bytes());
  }

  static uLong checksum(uLong before, const void* data, std::size_t size) {
    return size == 0 ? before : crc32_z(before, static_cast<const Bytef*>(data), size);
  }

  void require(int status) {
    if (status != ZIP_OK) file().fail(std::strerror(errno));
  }

  void open_member(const char* name, bool may_pass_4_gib) {
    zip_fileinfo info{};
    info.tmz_date.tm_year = 1980;  // The first day that ZIP has, so that runs give the same bytes.
    info.tmz_date.tm_mday = 1;
    constexpr int stored = 0;
    constexpr int raw = 1;
    require(zipOpenNewFileInZip2_64(archive_.get(), name, &info, nullptr, 0, nullptr, 0, nullptr,
                                    stored, 0, raw, may_pass_4_gib ? 1 : 0));
  }

  void put(const void* data, std::size_t size) {
    constexpr std::size_t most_at_once = std::size_t{1} << 30;
    for (std::size_t done = 0; done < size; done += most_at_once) {
      require(zipWriteInFileInZip(archive_.get(), static_cast<const char*>(data) + done,
                                  static_cast<unsigned>(std::min(size - done, most_at_once))));
    }
  }

  void add(const char* name, const std::string& bytes) {
    open_member(name, false);
    put(bytes.data(), bytes.size());
    require(zipCloseFileInZipRaw64(archive_.get(), bytes.size(),
                                   checksum(0, bytes.data(), bytes.size())));
  }

  void add_labels(const char* name, const std::vector<std::string>& labels) {
    if (!labels.empty()) add(name, npy_texts(labels, fmt::format("{},", labels.size())));
  }

  Format format_;
  std::unique_ptr<void, int (*)(void*)> archive_;
  std::uint64_t header_offset_ = 0;
  std::uint64_t frames_ = 0;
  uLong samples_checksum_ = 0;
};

}  // namespace

std::unique_ptr<Writer> open_npz_writer(const WriteRequest& request) {
  return std::make_unique<NpzWriter>(request);
}

}  // namespace earflow
