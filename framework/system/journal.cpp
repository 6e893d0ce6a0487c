#include "system/journal.hpp"

#include <sys/file.h>

#include <algorithm>
#include <earflow/error.hpp>

#include "base/text.hpp"

namespace earflow {
namespace {

// A record is a line of fields, each of which ends with a tab, and then this mark. It also starts
// with a new line, in case the one before was cut short.
constexpr std::string_view end_mark = "$";

/// The characters that a field cannot hold become a backslash and a letter.
constexpr std::string_view special = "\\\t\n$", letters = "btnd";

std::string escaped(std::string_view field) {
  std::string text;
  for (const char c : field) {
    const std::size_t index = special.find(c);
    text += index == std::string_view::npos ? std::string{c} : std::string{'\\', letters[index]};
  }
  return text;
}

std::string unescaped(std::string_view text) {
  std::string field;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::size_t index =
        text[i] == '\\' && i + 1 < text.size() ? letters.find(text[++i]) : std::string_view::npos;
    field += index == std::string_view::npos ? text[i] : special[index];
  }
  return field;
}

}  // namespace

Journal::Journal(std::string path) : path_(std::move(path)) {
  // The lock's last holder may have removed the file while this waited. Then it is opened anew.
  for (struct stat opened{}, named{};;) {
    file_ = Descriptor(open(path_.c_str(), O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, 0666));
    if (!file_) fail();
    do {
      is_locked_ = flock(file_.get(), LOCK_EX) == 0;
    } while (!is_locked_ && errno == EINTR);
    if (fstat(file_.get(), &opened) == 0 && stat(path_.c_str(), &named) == 0 &&
        opened.st_ino == named.st_ino)
      return;
  }
}

Journal::~Journal() {
  if (file_.size() == 0) unlink(path_.c_str());
}

void Journal::add(const Record& record) const {
  std::string line = "\n";
  for (const std::string& field : record) line += escaped(field) + '\t';
  line += end_mark;
  if (!file_.write(line.data(), line.size())) fail();
}

std::vector<Journal::Record> Journal::records() const {
  const std::string text = file_.read_at(0, file_.size().value_or(0));
  std::vector<Record> all;
  for (const std::string_view line : split(text, "\n")) {
    const std::vector<std::string_view> fields = split(line, "\t");
    if (fields.back() != end_mark) continue;
    std::transform(fields.begin(), fields.end() - 1, std::back_inserter(all.emplace_back()),
                   unescaped);
  }
  return all;
}

void Journal::clear() const {
  if (ftruncate(file_.get(), 0) != 0) fail();
}

void Journal::fail() const {
  throw FileError(path_, "cannot write " + quote(path_) + ": " + std::strerror(errno));
}

}  // namespace earflow
