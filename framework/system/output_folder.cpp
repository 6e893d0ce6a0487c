#include "system/output_folder.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "system/file_identity.hpp"
#include "system/output_file.hpp"
#include "system/random_number.hpp"

namespace earflow {

namespace fs = std::filesystem;

template <class Work>
void OutputFolder::attempt(Work work) const try {
  work();
} catch (const fs::filesystem_error& error) {
  throw FileError(path_, "cannot write " + quote(path_) + ": " + error.code().message());
}

OutputFolder::OutputFolder(std::string path)
    : path_(std::move(path)), target_(follow_links(path_)) {
  temporary_ = target_.parent_path() / fmt::format(".earflow-{:x}", random_number());
  make_folder("");
}

OutputFolder::~OutputFolder() {
  std::error_code ignored;
  fs::remove_all(temporary_, ignored);
}

void OutputFolder::make_folder(const std::string& name) const {
  attempt([&] { fs::create_directories(temporary_ / name); });
}

void OutputFolder::write(const std::string& name, std::string_view bytes) const {
  make_folder(fs::path(name).parent_path());
  OutputFile file(temporary_ / name);
  file.write(bytes);
  file.commit();
}

void OutputFolder::copy(const std::string& from, const std::string& name) const {
  make_folder(fs::path(name).parent_path());
  attempt([&] { fs::copy_file(from, temporary_ / name, fs::copy_options::skip_existing); });
}

void OutputFolder::commit() {
  if (renameat2(AT_FDCWD, temporary_.c_str(), AT_FDCWD, target_.c_str(), RENAME_EXCHANGE) == 0)
    return;
  // There is no older folder, or the file system cannot swap two.
  attempt([&] {
    const fs::path older = temporary_.string() + "-older";
    if (fs::exists(target_)) fs::rename(target_, older);
    fs::rename(temporary_, target_);
    temporary_ = older;
  });
}

}  // namespace earflow
