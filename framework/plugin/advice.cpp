#include "plugin/advice.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/yaml.hpp"
#include "system/installation.hpp"
#include "system/text_file.hpp"

namespace earflow {

std::string advice(const std::string& fault, const std::string& value) try {
  const std::string path = installed_prefix() + "/share/earflow/advice.yaml";
  Diagnostics ignored;
  const Value all =
      parse_yaml(make_source(path, read_bytes(path, limits::graph_file_bytes)), ignored);
  const auto index = find_name(all.entries, fault);
  if (!index) return "";
  std::string words = "; " + all.entries[*index].value.text;
  const std::size_t at = words.find('@');
  return at == std::string::npos ? words : words.replace(at, 1, value);
} catch (const std::runtime_error&) {
  return "";  // The fault is still worth telling.
}

}  // namespace earflow
