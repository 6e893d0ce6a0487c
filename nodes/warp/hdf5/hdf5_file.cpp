// The module that reads SOFA files with the HDF5 library.
#include <hdf5.h>

#include <functional>
#include <mutex>
#include <numeric>
#include <stdexcept>

#include "warp/sofa/sofa_file.hpp"

namespace earflow::sofa {
namespace {

constexpr double most_values = 1 << 26;  // Of one variable, or of one measurement.

/// The library may have been built without locks, and each thread has its own printing of errors.
class Turn {
 public:
  Turn() { H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr); }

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
    const Turn turn;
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

std::vector<hsize_t> shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> shape(
      static_cast<std::size_t>(std::max(H5Sget_simple_extent_ndims(*space), 0)));
  H5Sget_simple_extent_dims(*space, shape.data(), nullptr);
  return shape;
}

std::vector<double> room_for(const std::vector<hsize_t>& shape, const char* name) {
  const double count = std::accumulate(
      shape.begin(), shape.end(), 1.0,
      [](double product, hsize_t size) { return product * static_cast<double>(size); });
  if (count > most_values)
    throw std::runtime_error(std::string("its ") + name + " is impossibly large");
  return std::vector<double>(static_cast<std::size_t>(count));
}

void require_read(herr_t status, const char* name) {
  if (status < 0)
    throw std::runtime_error(std::string("it is damaged: its ") + name +
                             " cannot be read as numbers");
}

class Hdf5File final : public File {
 public:
  explicit Hdf5File(const std::string& path)
      : file_(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)) {
    if (file_) return;
    throw std::runtime_error(H5Fis_hdf5(path.c_str()) > 0
                                 ? "it is a damaged or truncated SOFA file"
                                 : "it is no SOFA file, since it does not start as HDF5 does");
  }

  std::string attribute(const char* name) const override {
    const Turn turn;
    return text_attribute(*file_, name);
  }

  Variable variable(const char* name) const override {
    const Turn turn;
    const Handle dataset(open_dataset(name));
    if (!dataset) return {};
    Variable result{room_for(shape_of(*dataset), name), text_attribute(*dataset, "Type")};
    require_read(
        H5Dread(*dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, result.values.data()),
        name);
    return result;
  }

  Dimensions dimensions() const override {
    const Turn turn;
    const std::vector<hsize_t> shape = shape_of(*Handle(open_dataset("Data.IR")));
    if (shape.size() == 3) return {shape[0], shape[1], shape[2], 1};
    if (shape.size() != 4) return {};
    // The emitters came before the taps in the first version of SOFA, which called the type FIRE.
    const bool emitters_first = attribute("DataType") == "FIRE";
    return {shape[0], shape[1], shape[emitters_first ? 3 : 2], shape[emitters_first ? 2 : 3]};
  }

  std::vector<double> responses(std::size_t measurement) const override {
    const Turn turn;
    const Handle dataset(open_dataset("Data.IR"));
    std::vector<hsize_t> count = shape_of(*dataset);
    std::vector<hsize_t> start(count.size());
    start.at(0) = measurement;
    count.at(0) = 1;
    std::vector<double> taps = room_for(count, "Data.IR");
    const Handle part(H5Dget_space(*dataset));
    const Handle whole(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
    H5Sselect_hyperslab(*part, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
    require_read(H5Dread(*dataset, H5T_NATIVE_DOUBLE, *whole, *part, H5P_DEFAULT, taps.data()),
                 "Data.IR");
    return taps;
  }

 private:
  hid_t open_dataset(const char* name) const { return H5Dopen2(*file_, name, H5P_DEFAULT); }

  Handle file_;
};

}  // namespace

extern "C" __attribute__((visibility("default"))) File* earflow_open_with_hdf5(
    const std::string& path, std::string& cause) {
  try {
    const Turn turn;
    return new Hdf5File(path);
  } catch (const std::runtime_error& error) {
    cause = error.what();
    return nullptr;
  }
}

}  // namespace earflow::sofa
