#include "system/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <filesystem>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "system/file_identity.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;

bool is_named(const Descriptor& file, const std::string& name) {
  struct stat opened {};
  struct stat named {};
  return fstat(file.get(), &opened) == 0 && lstat(name.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

/// A writer locks its temporary file, so one without a lock was left by a process that was killed.
void remove_if_abandoned(const std::string& name) {
  const Descriptor file(open(name.c_str(), O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  if (file && flock(file.get(), LOCK_EX | LOCK_NB) == 0 && is_named(file, name))
    unlink(name.c_str());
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
  take_temporary_name([&](const std::string& name) {
    file_ = Descriptor(open(name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666));
    require(file_ || errno == EEXIST);
    if (!file_) return false;
    // Until it is locked, another process may think it abandoned and remove it.
    const bool is_taken = flock(file_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    return !is_taken && is_named(file_, name);
  });
}

/// The names follow from the target, so the next run finds what a killed one has left. There are
/// many, so several processes can write the same target at once.
void OutputFile::take_temporary_name(const std::function<bool(const std::string&)>& create) {
  const fs::path target = target_;
  for (std::size_t number = std::hash<std::string>()(target.filename());; ++number) {
    const std::string name = target.parent_path() / fmt::format(".earflow-{:016x}.part", number);
    remove_if_abandoned(name);
    if (!create(name)) continue;
    temporary_ = name;
    return;
  }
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
      if (linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0)
        return true;
      require(errno == EEXIST);
      return false;
    };
    if (link_as(target_)) return;
    flock(file_.get(), LOCK_EX | LOCK_NB);
    take_temporary_name(link_as);
  }
  require(rename(temporary_.c_str(), target_.c_str()) == 0);
  flock(file_.get(), LOCK_UN);
  temporary_.clear();
}

void OutputFile::require(bool success) const {
  if (!success) fail(std::strerror(errno));
}

void OutputFile::fail(const std::string& cause) const {
  throw FileError(path_, fmt::format("cannot write {}: {}",
                                     path_ == "-" ? "to standard output" : quote(path_), cause));
}

}  // namespace earflow
