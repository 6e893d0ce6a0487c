#include "server/page_files.hpp"

#include <filesystem>

#include "embedded_page.hpp"

namespace earflow::app {

void add_page_files(HttpServer& server) {
  const std::map<std::string, std::string> types{{".html", "text/html; charset=utf-8"},
                                                 {".css", "text/css"},
                                                 {".js", "text/javascript"},
                                                 {".svg", "image/svg+xml"}};
  for (const auto& file : embedded_page()) {
    const std::string name(file.first);
    server.get(name == "index.html" ? "/" : "/" + name,
               [bytes = file.second,
                type = types.at(std::filesystem::path(name).extension())](const Request&) {
                 return Reply{std::string(bytes), type};
               });
  }
}

}  // namespace earflow::app
