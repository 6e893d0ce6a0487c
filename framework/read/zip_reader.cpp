// minizip reads the index. Its version 1.1 overlooks sizes and places past 4 GiB, so those are
// taken from the index's raw fields here, and the contents go straight through zlib.
#include "read/zip_reader.hpp"

#include <unzip.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "read/file_start.hpp"
#include "read/zip_io.hpp"

namespace earflow {

namespace {

std::runtime_error damaged_zip() { return std::runtime_error("it is truncated or damaged"); }

/// The member's size, its packed size and its place, from its entry in the index.
std::array<std::uint64_t, 3> zip_extent(const Descriptor& file, std::uint64_t entry_offset) {
  constexpr std::size_t entry_bytes = 46;
  constexpr std::uint64_t zip64_field = 1;
  const std::string entry = file.read_at(entry_offset, entry_bytes);
  std::array extent{little_endian(entry, 24, 4), little_endian(entry, 20, 4),
                    little_endian(entry, 42, 4)};
  const std::string extra = file.read_at(entry_offset + entry_bytes + little_endian(entry, 28, 2),
                                         little_endian(entry, 30, 2));
  for (std::size_t field = 0; field < extra.size();
       field += 4 + little_endian(extra, field + 2, 2)) {
    if (little_endian(extra, field, 2) != zip64_field) continue;
    std::size_t next = field + 4;
    for (std::uint64_t& number : extent) {
      if (number == UINT32_MAX) number = little_endian(extra, std::exchange(next, next + 8), 8);
    }
  }
  return extent;
}

}  // namespace

struct ZipReader::Member {
  Member() {
    if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  Member(const Member&) = delete;
  Member& operator=(const Member&) = delete;
  ~Member() { inflateEnd(&stream); }

  /// Returns how much it has filled, and 0 if it can go no further.
  std::size_t fill(const Descriptor& file, char* data, std::size_t size) {
    if (!is_packed) {
      const std::size_t count = file.read_at(position, data, size);
      position += count;
      return count;
    }
    const auto room = static_cast<uInt>(std::min<std::size_t>(size, UINT32_MAX));
    stream.next_out = reinterpret_cast<Bytef*>(data);
    stream.avail_out = room;
    do {
      if (stream.avail_in > 0) continue;
      packed = file.read_at(position, std::size_t{1} << 16);
      position += packed.size();
      stream.next_in = reinterpret_cast<Bytef*>(packed.data());
      stream.avail_in = static_cast<uInt>(packed.size());
    } while (inflate(&stream, Z_NO_FLUSH) == Z_OK && stream.avail_out > 0);
    return room - stream.avail_out;
  }

  bool is_packed = false;
  std::uint64_t position = 0;
  std::uint64_t left = 0;
  uLong checksum = 0;
  uLong stated_checksum = 0;
  z_stream stream{};
  std::string packed;
};

ZipReader::~ZipReader() = default;

ZipReader::ZipReader(const Descriptor& file) : file_(file), archive_(nullptr, unzClose) {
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
  unzGetCurrentFileInfo64(archive_.get(), &info, nullptr, 0, nullptr, 0, nullptr, 0);
  const bool is_encrypted = (info.flag & 1) != 0;
  if (is_encrypted || (info.compression_method != 0 && info.compression_method != Z_DEFLATED))
    throw std::runtime_error("it is packed in a way that NumPy does not use");
  const auto [size, packed_size, place] = zip_extent(file_, unzGetOffset64(archive_.get()));
  constexpr std::size_t header_bytes = 30;
  const std::string header = file_.read_at(place, header_bytes);
  if (!header.starts_with("PK\3\4") || packed_size > file_.size()) throw damaged_zip();
  member_ = std::make_unique<Member>();
  member_->is_packed = info.compression_method == Z_DEFLATED;
  member_->position =
      place + header_bytes + little_endian(header, 26, 2) + little_endian(header, 28, 2);
  member_->stated_checksum = info.crc;
  return member_->left = size;
}

std::size_t ZipReader::read(char* data, std::size_t size) {
  size = std::min(size, member_->left);
  if (size == 0) return 0;
  for (std::size_t done = 0; done < size;) {
    const std::size_t count = member_->fill(file_, data + done, size - done);
    if (count == 0) throw damaged_zip();
    done += count;
  }
  member_->checksum = crc32_z(member_->checksum, reinterpret_cast<const Bytef*>(data), size);
  member_->left -= size;
  if (member_->left == 0 && member_->checksum != member_->stated_checksum)
    throw std::runtime_error("it is damaged: its checksum is wrong");
  return size;
}

}  // namespace earflow
