#include "support/places.hpp"

namespace earflow::test {

std::string source_path(const std::string& relative) { return SOURCE_DIR "/" + relative; }
std::string build_path(const std::string& relative) { return BUILD_DIR "/" + relative; }
std::string kemar_path() { return KEMAR; }

bool slowed_down() { return !std::string(SANITIZE).empty() || EMULATED; }

}  // namespace earflow::test
