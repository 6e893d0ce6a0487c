#include "write/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <filesystem>

#include "base/file_identity.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;

/// The name depends only on the target. So if a process is killed and leaves this file behind, the
/// next run replaces it.
std::string temporary_name(const fs::path& target) {
  return target.parent_path() /
         fmt::format(".earflow-{:016x}.part", std::hash<std::string>()(target.filename()));
}

}  // namespace

OutputFile::OutputFile(std::string path, bool is_take) : path_(std::move(path)), is_take_(is_take) {
  struct stat old {};
  const bool exists = path_ != "-" && stat(path_.c_str(), &old) == 0;
  require(path_ == "-" || exists || errno == ENOENT);
  if (path_ == "-" || (exists && !S_ISREG(old.st_mode))) {
    file_ =
        Descriptor(path_ == "-" ? dup(STDOUT_FILENO) : open(path_.c_str(), O_WRONLY | O_CLOEXEC));
    require(static_cast<bool>(file_));
    seekable_ =
        lseek(file_.get(), 0, SEEK_CUR) == 0 && (fcntl(file_.get(), F_GETFL) & O_APPEND) == 0;
    return;
  }
  // Renaming would replace a read-only file, which its owner meant to protect.
  require(!exists || access(path_.c_str(), W_OK) == 0);
  target_ = follow_links(path_);
  open_beside_target();
  if (!exists) return;
  // Only root may give a file away, but anyone may keep a group of theirs.
  [[maybe_unused]] const bool kept = fchown(file_.get(), old.st_uid, old.st_gid) == 0 ||
                                     fchown(file_.get(), static_cast<uid_t>(-1), old.st_gid) == 0;
  fchmod(file_.get(), old.st_mode & 0777);
}

/// A file without a name leaves nothing behind even if the process is killed. Not every file
/// system has them, and naming one later needs /proc.
void OutputFile::open_beside_target() {
  const fs::path folder = fs::path(target_).parent_path();
  if (!fs::is_directory(folder)) fail("there is no folder " + quote(folder.string()));
  if (is_take_) return open_partial();
  if (access("/proc/self/fd", X_OK) == 0) {
    file_ = Descriptor(open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666));
  }
  if (file_) return;
  const std::string name = temporary_name(target_);
  file_ = Descriptor(open(name.c_str(), O_CREAT | O_NOFOLLOW | O_RDWR | O_CLOEXEC, 0666));
  require(static_cast<bool>(file_));
  if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    fail("another process is writing it");
  temporary_ = name;
  require(ftruncate(file_.get(), 0) == 0);
}

/// An earlier session may have left NAME.partial.EXT, which must not be overwritten. Then this one
/// is NAME.partial-2.EXT.
void OutputFile::open_partial() {
  const bool is_link = fs::is_symlink(path_);
  const fs::path target = is_link ? target_ : path_;
  for (int number = 1; !file_; ++number) {
    const std::string name = fs::path(target).replace_extension(
        (number == 1 ? ".partial" : fmt::format(".partial-{}", number)) +
        target.extension().string());
    file_ = Descriptor(open(name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666));
    require(file_ || errno == EEXIST);
    if (file_) temporary_ = name;
  }
}

OutputFile::~OutputFile() {
  if (!temporary_.empty() && !is_worth_keeping_) unlink(temporary_.c_str());
}

void OutputFile::write(const void* data, std::size_t size) { require(file_.write(data, size)); }

void OutputFile::overwrite(std::uint64_t offset, std::string_view bytes) {
  require(pwrite(file_.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset)) ==
          static_cast<ssize_t>(bytes.size()));
}

void OutputFile::cut_here() {
  require(ftruncate(file_.get(), lseek(file_.get(), 0, SEEK_CUR)) == 0);
}

void OutputFile::commit() {
  if (direct()) return;
  require(fsync(file_.get()) == 0 || errno == EINVAL);  // Some file systems cannot.
  // A network file system may report a failed write only when a descriptor is closed.
  require(close(dup(file_.get())) == 0);
  if (temporary_.empty()) {
    const std::string self = fmt::format("/proc/self/fd/{}", file_.get());
    const auto link_as = [&](const std::string& name) {
      return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
    };
    if (link_as(target_)) return;
    require(errno == EEXIST);
    const std::string name = temporary_name(target_);
    unlink(name.c_str());
    require(link_as(name));
    temporary_ = name;
  }
  require(rename(temporary_.c_str(), target_.c_str()) == 0);
  temporary_.clear();
}

void OutputFile::require(bool success) const {
  if (!success) fail(std::strerror(errno));
}

void OutputFile::fail(const std::string& cause) const {
  throw std::runtime_error(fmt::format("cannot write {}: {}",
                                       path_ == "-" ? "to standard output" : quote(path_), cause));
}

}  // namespace earflow
