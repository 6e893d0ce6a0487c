#include "system/installation.hpp"

#include <dlfcn.h>
#include <link.h>

#include <algorithm>
#include <filesystem>

namespace earflow {
namespace {

namespace fs = std::filesystem;

/// The program or library that holds this code lies one folder below the prefix.
fs::path prefix() {
  Dl_info info{};
  void* entry = nullptr;
  dladdr1(reinterpret_cast<void*>(&prefix), &info, &entry, RTLD_DL_LINKMAP);
  const char* library = entry != nullptr ? static_cast<link_map*>(entry)->l_name : "";
  return fs::weakly_canonical(*library != '\0' ? library : "/proc/self/exe")
      .parent_path()
      .parent_path();
}

}  // namespace

std::string installed_prefix() { return prefix(); }

std::string installed_plugin_folder() { return prefix() / "lib/earflow"; }

std::string installed_graph_folder() { return prefix() / "share/earflow/graphs"; }

std::vector<std::string> files_in(const std::string& folder, const std::string& extension) {
  std::vector<std::string> files;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.path().extension() == extension) files.push_back(entry.path());
  }
  std::sort(files.begin(), files.end());
  return files;
}

}  // namespace earflow
