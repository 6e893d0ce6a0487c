// The HDF5 library brings dozens of others with it, so it is in a module that is loaded only when a
// SOFA file is opened.
#include "warp/sofa/sofa_file.hpp"

#include <dlfcn.h>

#include <filesystem>
#include <fstream>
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

/// It lies beside the plugin that this code is part of, and stays loaded.
OpenWithHdf5 load_hdf5_module() {
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&load_hdf5_module), &self);
  const std::filesystem::path path =
      std::filesystem::absolute(self.dli_fname).parent_path() / "tools/sofa_hdf5.so";
  // Lazily, since a static HDF5 names functions of curl that are neither linked nor ever called.
  void* module = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* entry = module != nullptr ? dlsym(module, "earflow_open_with_hdf5") : nullptr;
  if (entry == nullptr)
    throw std::runtime_error(std::string("earflow's reader of SOFA files is missing: ") +
                             dlerror());
  return reinterpret_cast<OpenWithHdf5>(entry);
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
  std::string cause;
  std::unique_ptr<File> file(load_hdf5_module()(path, cause));
  if (!file) throw std::runtime_error(cause);
  return file;
}

}  // namespace earflow::sofa
