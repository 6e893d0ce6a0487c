#include "system/shared_library.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <mutex>
#include <stdexcept>

#include "base/text.hpp"
#include "system/descriptor.hpp"
#include "system/file_watch.hpp"
#include "system/random_number.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;

/// dlopen maps what the headers promise, and dies of SIGBUS if the file is shorter than that.
bool is_cut_short(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  const auto read = [&](std::uint64_t offset, auto& into) {
    return file.read_at(offset, reinterpret_cast<char*>(&into), sizeof into) == sizeof into;
  };
  ElfW(Ehdr) header{};
  if (!read(0, header) || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 ||
      header.e_phentsize != sizeof(ElfW(Phdr)))
    return false;  // dlopen refuses it.
  for (std::size_t i = 0; i < header.e_phnum; ++i) {
    ElfW(Phdr) segment{};
    if (!read(header.e_phoff + i * sizeof segment, segment) ||
        segment.p_offset + segment.p_filesz > file.size())
      return true;
  }
  return false;
}

/// Null if the folder takes no copy, or the copy cannot be loaded from there.
void* open_copy_in(const fs::path& folder, const std::string& path) {
  const fs::path copy = folder / fmt::format(".earflow-{:x}", random_number());
  const FileStamp before = stamp_of(path);
  std::error_code ignored;
  const bool is_whole =
      fs::copy_file(path, copy, ignored) && stamp_of(path) == before && !is_cut_short(copy);
  void* handle = is_whole ? dlopen(copy.c_str(), RTLD_NOW | RTLD_LOCAL) : nullptr;
  fs::remove(copy, ignored);
  return handle;
}

void add_needs(void* handle, std::vector<NeededLibrary>& found) {
  const link_map* library = nullptr;
  dlinfo(handle, RTLD_DI_LINKMAP, &library);
  std::uintptr_t names = 0;
  for (const ElfW(Dyn)* entry = library->l_ld; entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag == DT_STRTAB) names = entry->d_un.d_ptr;
  }
  for (const ElfW(Dyn)* entry = library->l_ld; entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag != DT_NEEDED) continue;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): ELF keeps its addresses as numbers.
    const auto* name = reinterpret_cast<const char*>(names + entry->d_un.d_val);
    void* needed = find_name(found, name) ? nullptr : dlopen(name, RTLD_LAZY | RTLD_NOLOAD);
    if (needed == nullptr) continue;
    const link_map* other = nullptr;
    dlinfo(needed, RTLD_DI_LINKMAP, &other);
    // Listing it first ends a cycle of needs. It is then moved behind the libraries that it needs.
    const auto place = static_cast<std::ptrdiff_t>(found.size());
    found.push_back({name, other->l_name});
    add_needs(needed, found);
    std::rotate(found.begin() + place, found.begin() + place + 1, found.end());
  }
}

}  // namespace

void* open_library(const std::string& path) {
  if (is_cut_short(path)) throw std::runtime_error("the file is cut short");
  // An absolute path keeps dlopen from searching the system's folders.
  void* handle = dlopen(fs::absolute(path).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) throw std::runtime_error(dlerror());
  return handle;
}

void* open_library_copy(const std::string& path) {
  static std::mutex mutex;
  static std::map<std::pair<std::string, FileStamp>, void*> copies;
  const std::lock_guard lock(mutex);
  const fs::path original = fs::absolute(path);
  void*& handle = copies[{original, stamp_of(path)}];
  // Beside the original, it finds the libraries and files that it looks for in its own folder.
  if (handle == nullptr) handle = open_copy_in(original.parent_path(), path);
  if (std::error_code ignored; handle == nullptr)
    handle = open_copy_in(fs::temp_directory_path(ignored), path);
  // No copy would load. The original either throws the reason, or works only from its own path.
  return handle != nullptr ? handle : open_library(path);
}

std::vector<std::string> loaded_libraries() {
  std::vector<std::string> paths;
  dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t, void* list) {
        static_cast<std::vector<std::string>*>(list)->emplace_back(library->dlpi_name);
        return 0;
      },
      &paths);
  return paths;
}

std::vector<NeededLibrary> libraries_needed_by(const std::vector<std::string>& paths) {
  std::vector<NeededLibrary> found;
  for (const std::string& path : paths) {
    void* loaded = dlopen(fs::absolute(path).c_str(), RTLD_LAZY | RTLD_NOLOAD);
    add_needs(loaded != nullptr ? loaded : open_library(path), found);
  }
  return found;
}

}  // namespace earflow
