// The module that reads SOFA files with the HDF5 library.
#include <hdf5.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <map>
#include <mutex>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "warp/sofa/sofa_file.hpp"

#ifdef EARFLOW_STATIC_HDF5
// Debian's static library is compiled for programs, and expects these two at a fixed distance from
// its code. The linker points it to these copies.
extern "C" {
FILE* __wrap_stdout = stdout;
FILE* __wrap_stderr = stderr;
}
#endif

namespace earflow::sofa {
namespace {

constexpr double most_values = 1 << 26;  // Of one variable, or of one measurement.

/// Is held around calls of the library, which may have been built without locks of its own. It also
/// turns off the library's printing of errors, which is a setting of each thread.
class LibraryLock {
 public:
  LibraryLock() { H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr); }

 private:
  static inline std::recursive_mutex mutex;
  std::lock_guard<std::recursive_mutex> lock_{mutex};
};

/// Owns an HDF5 object of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() {
    const LibraryLock lock;
    if (id_ >= 0) H5Idec_ref(id_);
  }
  hid_t operator*() const { return id_; }
  explicit operator bool() const { return id_ >= 0; }

 private:
  hid_t id_;
};

std::string text_attribute(hid_t owner, const char* name) {
  const Handle attribute(H5Aopen(owner, name, H5P_DEFAULT));
  const Handle type(H5Aget_type(*attribute));
  const Handle space(H5Aget_space(*attribute));
  if (H5Tget_class(*type) != H5T_STRING || H5Sget_simple_extent_npoints(*space) != 1) return "";
  if (H5Tis_variable_str(*type) > 0) {
    char* held = nullptr;
    if (H5Aread(*attribute, *type, static_cast<void*>(&held)) < 0 || held == nullptr) return "";
    std::string text = held;
    H5free_memory(held);
    return text;
  }
  std::string text(H5Tget_size(*type), '\0');
  if (H5Aread(*attribute, *type, text.data()) < 0) return "";
  return text.substr(0, text.find('\0'));
}

std::optional<double> number_attribute(hid_t owner, const char* name) {
  const Handle attribute(H5Aopen(owner, name, H5P_DEFAULT));
  double value = 0;
  if (H5Sget_simple_extent_npoints(*Handle(H5Aget_space(*attribute))) != 1 ||
      H5Aread(*attribute, H5T_NATIVE_DOUBLE, &value) < 0)
    return std::nullopt;
  return value;
}

using Shape = std::vector<hsize_t>;

double count_of(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), 1.0, [](double product, hsize_t size) {
    return product * static_cast<double>(size);
  });
}

/// One variable, in whatever type, byte order and filters it is stored.
class Dataset {
 public:
  Dataset(hid_t file, const char* name, hid_t access = H5P_DEFAULT)
      : name_(name),
        handle_(H5Dopen2(file, name, access)),
        storage_(H5Dget_create_plist(*handle_)) {
    if (!handle_ && H5Lexists(file, name, H5P_DEFAULT) != 0) fail("is damaged");
    const Handle space(H5Dget_space(*handle_));
    shape_.resize(static_cast<std::size_t>(std::max(H5Sget_simple_extent_ndims(*space), 0)));
    H5Sget_simple_extent_dims(*space, shape_.data(), nullptr);
  }

  /// netCDF lets a variable be declared and never written.
  bool has_values() const { return handle_ && H5Dget_storage_size(*handle_) > 0; }
  const Shape& shape() const { return shape_; }
  std::string attribute(const char* name) const { return text_attribute(*handle_, name); }

  /// Of the pieces that are compressed one by one, or 0.
  double chunk_bytes() const {
    Shape chunk(shape_.size());
    if (H5Pget_chunk(*storage_, static_cast<int>(chunk.size()), chunk.data()) < 0) return 0;
    return count_of(chunk) * sizeof(double);
  }

  std::vector<double> read(const Shape& start, const Shape& count) const {
    if (count_of(count) > most_values) fail("is impossibly large");
    std::vector<double> values(static_cast<std::size_t>(count_of(count)));
    const Handle part(H5Dget_space(*handle_));
    const Handle whole(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
    if (!count.empty())
      H5Sselect_hyperslab(*part, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
    if (H5Dread(*handle_, H5T_NATIVE_DOUBLE, *whole, *part, H5P_DEFAULT, values.data()) < 0)
      fail(why_unreadable());

    // What was left out holds the fill value. A small one, such as 0, may also be a true value.
    constexpr double least_unmistakable_fill = 1e9;
    double fill = 0;
    H5Pget_fill_value(*storage_, H5T_NATIVE_DOUBLE, &fill);
    if (std::abs(fill) >= least_unmistakable_fill &&
        std::count(values.begin(), values.end(), fill) > 0)
      fail("has values that were never written");
    // This is how netCDF packs fractions into integers.
    const double scale = number_attribute(*handle_, "scale_factor").value_or(1);
    const double offset = number_attribute(*handle_, "add_offset").value_or(0);
    for (double& value : values) value = value * scale + offset;
    return values;
  }

 private:
  std::string why_unreadable() const {
    for (int i = 0; i < H5Pget_nfilters(*storage_); ++i) {
      std::array<char, 40> name{};
      const H5Z_filter_t filter =
          H5Pget_filter2(*storage_, static_cast<unsigned>(i), nullptr, nullptr, nullptr,
                         name.size(), name.data(), nullptr);
      if (H5Zfilter_avail(filter) > 0) continue;
      return "is compressed with the filter " + std::to_string(filter) + " (" + name.data() +
             "), which the HDF5 library here lacks; save it with deflate";
    }
    const H5T_class_t kind = H5Tget_class(*Handle(H5Dget_type(*handle_)));
    return kind == H5T_FLOAT || kind == H5T_INTEGER ? "is damaged" : "does not hold real numbers";
  }

  [[noreturn]] void fail(const std::string& fault) const {
    throw std::runtime_error("its " + name_ + " " + fault);
  }

  std::string name_;
  Handle handle_;
  Handle storage_;
  Shape shape_;
};

hid_t open_file(const std::string& path) {
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(*access, false, true);  // Many network file systems have no locks.
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, *access);
  if (file >= 0) return file;
  throw std::runtime_error(H5Fis_hdf5(path.c_str()) > 0
                               ? "it is a damaged or truncated SOFA file"
                               : "it is no SOFA file, since it does not start as HDF5 does");
}

/// The size of a file, and when it was last written.
using Version = std::array<std::int64_t, 3>;

Version version_of(const struct stat& status) {
  return {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

Version version_of(hid_t file) {
  void* descriptor = nullptr;
  struct stat status {};
  if (H5Fget_vfd_handle(file, H5P_DEFAULT, &descriptor) >= 0)
    fstat(*static_cast<int*>(descriptor), &status);
  return version_of(status);
}

/// For a file that is open already, the library goes by what it has cached, even if the file has
/// been written over since. So a file that has changed is opened as a temporary copy.
/// `in_use` must outlive the handle. After that the inode may be another file's.
hid_t open_present_version(const std::string& path, std::shared_ptr<const Version>& in_use) {
  static std::map<std::pair<dev_t, ino_t>, std::weak_ptr<const Version>> opened;
  struct stat status {};
  stat(path.c_str(), &status);
  std::weak_ptr<const Version>& known = opened[{status.st_dev, status.st_ino}];
  if (const auto first = known.lock(); !first || *first == version_of(status)) {
    known = in_use = first ? first : std::make_shared<const Version>(version_of(status));
    return open_file(path);
  }

  namespace fs = std::filesystem;
  std::string copy = fs::temp_directory_path() / "earflow-XXXXXX";
  close(mkstemp(copy.data()));
  const std::unique_ptr<const char, int (*)(const char*)> remover(copy.c_str(), unlink);
  fs::copy_file(path, copy, fs::copy_options::overwrite_existing);
  return open_file(copy);
}

/// Directions that follow each other mostly lie in the same chunks, which are slow to unpack.
constexpr std::size_t most_cached_bytes = std::size_t{32} << 20;

Dataset open_responses(hid_t file) {
  const Handle access(H5Pcreate(H5P_DATASET_ACCESS));
  H5Pset_chunk_cache(*access, H5D_CHUNK_CACHE_NSLOTS_DEFAULT, most_cached_bytes,
                     H5D_CHUNK_CACHE_W0_DEFAULT);
  return {file, "Data.IR", *access};
}

class Hdf5File final : public File {
 public:
  explicit Hdf5File(const std::string& path)
      : file_(open_present_version(path, in_use_)),
        version_(version_of(*file_)),
        responses_(open_responses(*file_)),
        // The emitters came before the taps in the first version of SOFA, which called the type
        // FIRE.
        emitter_axis_(attribute("DataType") == "FIRE" ? 2 : 3) {}

  std::string attribute(const char* name) const override {
    const LibraryLock lock;
    return text_attribute(*file_, name);
  }

  Variable variable(const char* name) const override {
    const LibraryLock lock;
    const Dataset dataset(*file_, name);
    if (!dataset.has_values()) return {};
    const Shape& shape = dataset.shape();
    return {dataset.read(Shape(shape.size()), shape),
            {shape.begin(), shape.end()},
            dataset.attribute("Type"),
            dataset.attribute("Units")};
  }

  Dimensions dimensions() const override {
    const LibraryLock lock;
    const Shape& shape = responses_.shape();
    if (!responses_.has_values() || shape.size() < 3 || shape.size() > 4) return {};
    if (shape.size() == 3) return {shape[0], shape[1], shape[2], 1};
    return {shape[0], shape[1], shape[emitter_axis_ == 2 ? 3 : 2], shape[emitter_axis_]};
  }

  std::vector<double> responses(std::size_t measurement, std::size_t emitter) const override {
    const LibraryLock lock;
    if (version_of(*file_) != version_)
      throw std::runtime_error("it has been written over; load the graph again");
    Shape count = responses_.shape();
    Shape start(count.size());
    start.at(0) = measurement;
    count.at(0) = 1;
    if (count.size() == 4) {
      start[emitter_axis_] = emitter;
      count[emitter_axis_] = 1;
    }
    return responses_.read(start, count);
  }

  double cache_bytes() const override {
    const LibraryLock lock;
    const double chunk_bytes = responses_.chunk_bytes();
    const double all_bytes = count_of(responses_.shape()) * sizeof(double);
    // A chunk is held twice while it is unpacked.
    return chunk_bytes == 0 ? 0 : std::min<double>(all_bytes, most_cached_bytes) + 2 * chunk_bytes;
  }

 private:
  std::shared_ptr<const Version> in_use_;
  Handle file_;
  Version version_;
  Dataset responses_;
  std::size_t emitter_axis_;
};

}  // namespace

extern "C" __attribute__((visibility("default"))) File* earflow_open_with_hdf5(
    const std::string& path, std::string& cause) {
  try {
    const LibraryLock lock;
    return new Hdf5File(path);
  } catch (const std::runtime_error& error) {
    cause = error.what();
    return nullptr;
  }
}

}  // namespace earflow::sofa
