// libmysofa is small and quick to load, but knows only part of HDF5. The HDF5 library brings dozens
// of others with it, so it is in a module that is loaded only for what libmysofa cannot read.
#include "warp/sofa/sofa_file.hpp"

#include <dlfcn.h>
#include <mysofa.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <stdexcept>

#include "base/text.hpp"

namespace earflow::sofa {
namespace {

constexpr std::string_view hdf5_mark = "\x89HDF";

std::string first_bytes(const std::string& path) {
  std::string start(hdf5_mark.size(), '\0');
  std::ifstream(path, std::ios::binary)
      .read(start.data(), static_cast<std::streamsize>(start.size()));
  return start;
}

std::string find_attribute(const MYSOFA_ATTRIBUTE* list, std::string_view name) {
  for (; list != nullptr; list = list->next) {
    if (list->name != nullptr && list->value != nullptr && list->name == name) return list->value;
  }
  return "";
}

class MysofaFile final : public File {
 public:
  /// mysofa_open would change the loudness, and mysofa_check refuses sound files.
  explicit MysofaFile(const std::string& path)
      : sofa_(mysofa_load(path.c_str(), &error_), mysofa_free) {}

  /// Whether libmysofa has found all that is needed.
  bool is_whole() const {
    if (!sofa_ || error_ != MYSOFA_OK || sofa_->DataIR.values == nullptr) return false;
    const std::size_t taps = std::size_t{sofa_->M} * sofa_->R * sofa_->N;
    return taps > 0 && sofa_->DataIR.elements == taps && !attribute("DataType").empty() &&
           !variable("SourcePosition").type.empty() &&
           !variable("Data.SamplingRate").values.empty();
  }

  std::string attribute(const char* name) const override {
    return find_attribute(sofa_->attributes, name);
  }

  Variable variable(const char* name) const override {
    const std::map<std::string_view, const MYSOFA_ARRAY*> arrays{
        {"SourcePosition", &sofa_->SourcePosition},
        {"ListenerPosition", &sofa_->ListenerPosition},
        {"ListenerView", &sofa_->ListenerView},
        {"ListenerUp", &sofa_->ListenerUp},
        {"ReceiverPosition", &sofa_->ReceiverPosition},
        {"Data.SamplingRate", &sofa_->DataSamplingRate},
        {"Data.Delay", &sofa_->DataDelay}};
    const MYSOFA_ARRAY& array = *arrays.at(name);
    if (array.values == nullptr) return {};
    return {{array.values, array.values + array.elements},
            find_attribute(array.attributes, "Type")};
  }

  Dimensions dimensions() const override { return {sofa_->M, sofa_->R, sofa_->N, 1}; }

  std::vector<double> responses(std::size_t measurement) const override {
    const std::size_t size = std::size_t{sofa_->R} * sofa_->N;
    const float* first = sofa_->DataIR.values + measurement * size;
    return {first, first + size};
  }

 private:
  int error_ = MYSOFA_OK;
  std::unique_ptr<MYSOFA_HRTF, void (*)(MYSOFA_HRTF*)> sofa_;
};

/// It lies beside the plugin that this code is part of, and stays loaded.
OpenWithHdf5 load_hdf5_module() {
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&load_hdf5_module), &self);
  const std::filesystem::path path =
      std::filesystem::absolute(self.dli_fname).parent_path() / "tools/sofa_hdf5.so";
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  return reinterpret_cast<OpenWithHdf5>(module != nullptr ? dlsym(module, "earflow_open_with_hdf5")
                                                          : nullptr);
}

}  // namespace

bool is_sofa(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) &&
         (first_bytes(path) == hdf5_mark || lower_case(path).ends_with(".sofa"));
}

std::unique_ptr<File> open(const std::string& path) {
  if (!std::ifstream(path)) throw std::runtime_error("it cannot be opened for reading");
  if (first_bytes(path).starts_with("CDF"))
    throw std::runtime_error(
        "it is classic netCDF, and SOFA is netCDF-4; convert it with nccopy -k nc4");
  if (auto file = std::make_unique<MysofaFile>(path); file->is_whole()) return file;

  const OpenWithHdf5 open_with_hdf5 = load_hdf5_module();
  if (open_with_hdf5 == nullptr) {
    throw std::runtime_error(
        first_bytes(path) == hdf5_mark
            ? "it is damaged, or else libmysofa cannot read it and this earflow lacks the HDF5 "
              "library, which reads all SOFA files; use one that was built from source with "
              "libhdf5-dev installed"
            : "it is no SOFA file, since it does not start as HDF5 does");
  }
  std::string cause;
  std::unique_ptr<File> file(open_with_hdf5(path, cause));
  if (!file) throw std::runtime_error(cause);
  return file;
}

}  // namespace earflow::sofa
