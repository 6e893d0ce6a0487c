#include "read/zip_reader.hpp"

#include <unzip.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "base/zip_io.hpp"

namespace earflow {

ZipReader::ZipReader(const Descriptor& file) : archive_(nullptr, unzClose) {
  zlib_filefunc64_def io = zip_io(file);
  archive_.reset(unzOpen2_64("", &io));
  if (!archive_) throw std::runtime_error("it is truncated or damaged: its ZIP index is missing");
}

std::vector<std::string> ZipReader::names() {
  constexpr std::size_t most = 12;
  std::vector<std::string> found;
  for (int status = unzGoToFirstFile(archive_.get()); status == UNZ_OK && found.size() < most;
       status = unzGoToNextFile(archive_.get())) {
    std::array<char, 64> name{};
    unzGetCurrentFileInfo64(archive_.get(), nullptr, name.data(), name.size() - 1, nullptr, 0,
                            nullptr, 0);
    found.emplace_back(name.data());
  }
  return found;
}

std::optional<std::uint64_t> ZipReader::open(const std::string& name) {
  constexpr int case_matters = 1;
  unzGoToFirstFile(archive_.get());
  if (unzLocateFile(archive_.get(), name.c_str(), case_matters) != UNZ_OK) return std::nullopt;
  unz_file_info64 info{};
  if (unzGetCurrentFileInfo64(archive_.get(), &info, nullptr, 0, nullptr, 0, nullptr, 0) !=
          UNZ_OK ||
      (info.compression_method != 0 && info.compression_method != Z_DEFLATED) ||
      unzOpenCurrentFile(archive_.get()) != UNZ_OK)
    throw std::runtime_error("it is damaged, or packed in a way that NumPy does not use");
  return left_ = info.uncompressed_size;
}

std::size_t ZipReader::read(char* data, std::size_t size) {
  constexpr std::size_t most_at_once = std::size_t{1} << 30;
  size = std::min(size, left_);
  for (std::size_t done = 0; done < size;) {
    const int count = unzReadCurrentFile(
        archive_.get(), data + done, static_cast<unsigned>(std::min(size - done, most_at_once)));
    if (count <= 0) throw std::runtime_error("it is truncated or damaged");
    done += static_cast<std::size_t>(count);
  }
  left_ -= size;
  if (size > 0 && left_ == 0 && unzCloseCurrentFile(archive_.get()) != UNZ_OK)
    throw std::runtime_error("it is damaged: its checksum is wrong");
  return size;
}

}  // namespace earflow
