// The new folder is examples/tremolo, which is built into the program, under another name.
#include <fmt/format.h>

#include <filesystem>

#include "base/text.hpp"
#include "node_template.hpp"
#include "plugin/registry.hpp"
#include "system/installation.hpp"
#include "system/output_file.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"

namespace earflow::app {
namespace {

namespace fs = std::filesystem;

std::string replaced(std::string_view text, std::string_view old, std::string_view with) {
  std::string result;
  for (const std::string_view part : split(text, old))
    result += std::string(part) + std::string(with);
  return result.substr(0, result.size() - with.size());
}

void check_name(const std::string& name) {
  const bool well_formed =
      !name.empty() && std::isalpha(static_cast<unsigned char>(name[0])) != 0 &&
      lower_case(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") ==
          std::string::npos;
  if (!well_formed || lower_case(name) == "null") {
    throw UsageError(
        quote(name) +
        " cannot name a node type; start with a letter, and go on with letters, digits and '_'");
  }
  Registry shipped;
  shipped.add(installed_plugin_folder());
  std::vector<std::string> taken{"graph", "in", "out"};
  for (const auto& type : shipped.types()) taken.push_back(type->name);
  if (std::count(taken.begin(), taken.end(), name) > 0)
    throw UsageError("earflow uses the name " + quote(name) + " itself; choose another");
}

class NewNode final : public Command {
 public:
  Usage usage() override {
    return {"new-node",
            "Start a node of your own",
            {{"NAME", "", "The name of the node type and of its new folder", &folder_, true}},
            {"earflow new-node wobble"}};
  }

  int run() override {
    while (folder_.ends_with('/')) folder_.pop_back();
    const std::string name = fs::path(folder_).filename();
    check_name(name);
    std::error_code error;
    if (!fs::create_directory(folder_, error)) {
      const bool exists = !error || error == std::errc::file_exists;
      throw std::runtime_error(
          fmt::format("cannot make {}: {}", quote(folder_),
                      exists ? "it already exists, and is left as it is" : error.message()));
    }
    try {
      write_files(name);
    } catch (...) {
      fs::remove_all(folder_, error);
      throw;
    }
    print_data(fmt::format(
        "Made {0}/, with a tremolo in {1}.cpp to start from. Next:\n\n"
        "  cmake -S {0} -B {0}/build\n  cmake --build {0}/build\n  ctest --test-dir {0}/build\n"
        "  earflow run {0}/graph.yaml -i speech.wav -o out.wav\n  earflow ui {0}/graph.yaml\n",
        printable(folder_), name));
    return success;
  }

 private:
  void write_files(const std::string& name) const {
    const std::string hint =
        fmt::format("find_package(earflow REQUIRED HINTS [[{}]])", installed_prefix());
    for (const auto& [file, bytes] : node_template()) {
      OutputFile copy(fs::path(folder_) / replaced(file, "tremolo", name));
      copy.write(
          replaced(replaced(bytes, "tremolo", name), "find_package(earflow REQUIRED)", hint));
      copy.commit();
    }
  }

  std::string folder_;
};

}  // namespace

std::unique_ptr<Command> new_node_command() { return std::make_unique<NewNode>(); }

}  // namespace earflow::app
