#include "support/places.hpp"

#include <cstdio>
#include <cstdlib>

namespace earflow::test {
namespace {

bool missing = false;

}  // namespace

std::string source_path(const std::string& relative) { return SOURCE_DIR "/" + relative; }
std::string build_path(const std::string& relative) { return BUILD_DIR "/" + relative; }
std::string kemar_path() { return KEMAR; }

bool slowed_down() { return !std::string(SANITIZE).empty() || EMULATED; }

std::string reference_path(const std::string& name) {
  const char* folder = std::getenv("EARFLOW_REFERENCE_DIR");
  return folder != nullptr && *folder != '\0' ? folder + ("/" + name) : "";
}

bool have_reference() {
  missing = reference_path("").empty();
  if (missing) std::puts("skipped: EARFLOW_REFERENCE_DIR is not set");
  return !missing;
}

bool reference_was_missing() { return missing; }

}  // namespace earflow::test
