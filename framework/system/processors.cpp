#include "system/processors.hpp"

#include <fcntl.h>
#include <sched.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "system/descriptor.hpp"

namespace earflow {
namespace {

/// "" where there is no such file.
std::string kernel_file(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  return file ? file.read(4096) : "";
}

/// The CPU quota of one cgroup, in processors. Without a limit its files say "max" or -1.
double quota_of(const std::string& folder, bool is_version_2) {
  const std::string text = is_version_2 ? kernel_file(folder + "/cpu.max")
                                        : kernel_file(folder + "/cpu.cfs_quota_us") + " " +
                                              kernel_file(folder + "/cpu.cfs_period_us");
  const std::vector<std::string_view> words = split(text, " ");
  const double time = parse_number(words.front()).value_or(0);
  const double period = parse_number(words.back()).value_or(0);
  return time > 0 && period > 0 ? time / period : HUGE_VAL;
}

}  // namespace

unsigned allowed_processors() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
  return static_cast<unsigned>(CPU_COUNT(&allowed));
}

std::optional<unsigned> processor_quota(const std::string& root) {
  double least = HUGE_VAL;
  const std::string groups = kernel_file(root + "/proc/self/cgroup");
  for (const std::string_view line : split(groups, "\n")) {
    const std::vector<std::string_view> fields = split(line, ":");  // Number, controllers and path.
    if (fields.size() < 3) continue;
    const std::vector<std::string_view> controllers = split(fields[1], ",");
    const bool is_version_2 = fields[1].empty();
    if (!is_version_2 && std::count(controllers.begin(), controllers.end(), "cpu") == 0) continue;
    // The groups above this one limit it too, and inside a container only the top one is there.
    const std::string top = root + (is_version_2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    least = std::min(least, quota_of(top, is_version_2));
    for (std::string path(fields[2]); path.size() > 1 && path[0] == '/';
         path.resize(path.rfind('/')))
      least = std::min(least, quota_of(top + path, is_version_2));
  }
  return least < CPU_SETSIZE ? std::optional(static_cast<unsigned>(std::ceil(least)))
                             : std::nullopt;
}

unsigned available_threads() {
  const unsigned allowed = allowed_processors();
  return std::min(allowed, processor_quota().value_or(allowed));
}

}  // namespace earflow
