// The new folder is one of the examples, which are built into the program, under another name.
#include <fmt/format.h>

#include <array>
#include <filesystem>

#include "base/text.hpp"
#include "crest_meter_files.hpp"
#include "ducker_files.hpp"
#include "peak_meter_files.hpp"
#include "plugin/registry.hpp"
#include "system/installation.hpp"
#include "system/output_file.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"
#include "tremolo_files.hpp"

namespace earflow::app {
namespace {

namespace fs = std::filesystem;

struct Start {
  const char* name;     // For --kind.
  const char* example;  // Its files have this where the new name goes.
  const char* what;
  const char* run_options;
  std::map<std::string_view, std::string_view> (*files)();
};

constexpr std::array starts{
    Start{"effect", "tremolo", "a tremolo", "-i speech.wav -o out.wav", tremolo_files},
    Start{"two_inputs", "ducker", "a ducker", "-i music=music.wav -i voice=speech.wav -o out.wav",
          ducker_files},
    Start{"rate", "peak_meter", "a peak meter", "-i speech.wav -o peaks.csv", peak_meter_files},
    Start{"summary", "crest_meter", "a crest factor", "-i speech.wav", crest_meter_files}};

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
            {{"NAME", "", "The name of the node type and of its new folder", &folder_, true},
             {"--kind", "KIND", "What to start from: effect, two_inputs, rate or summary (effect)",
              &kind_}},
            {"earflow new-node wobble", "earflow new-node kurtosis --kind summary"}};
  }

  int run() override {
    while (folder_.ends_with('/')) folder_.pop_back();
    const std::string name = fs::path(folder_).filename();
    check_name(name);
    const std::optional<std::size_t> kind = find_name(starts, kind_);
    if (!kind)
      throw UsageError(quote(kind_) + " is no kind of node" + suggest(kind_, names_of(starts)));
    const Start& start = starts[*kind];
    std::error_code error;
    if (!fs::create_directory(folder_, error)) {
      const bool exists = !error || error == std::errc::file_exists;
      throw std::runtime_error(
          fmt::format("cannot make {}: {}", quote(folder_),
                      exists ? "it already exists, and is left as it is" : error.message()));
    }
    try {
      write_files(start, name);
    } catch (...) {
      fs::remove_all(folder_, error);
      throw;
    }
    print_data(fmt::format(
        "Made {0}/, with {2} in {1}.cpp to start from. Next:\n\n"
        "  cmake -S {0} -B {0}/build\n  cmake --build {0}/build\n  ctest --test-dir {0}/build\n"
        "  earflow run {0}/graph.yaml {3}\n  earflow ui {0}/graph.yaml\n",
        printable(folder_), name, start.what, start.run_options));
    return success;
  }

 private:
  void write_files(const Start& start, const std::string& name) const {
    const auto write = [&](const std::string& file, const std::string& text) {
      OutputFile copy(fs::path(folder_) / file);
      copy.write(text);
      copy.commit();
    };
    const std::string_view project = "CMakeLists.txt";  // One serves them all.
    const std::string hint =
        fmt::format("find_package(earflow REQUIRED HINTS [[{}]])", installed_prefix());
    write(std::string(project), replaced(replaced(tremolo_files().at(project), "tremolo", name),
                                         "find_package(earflow REQUIRED)", hint));
    for (const auto& [file, text] : start.files()) {
      if (file != project)
        write(replaced(file, start.example, name), replaced(text, start.example, name));
    }
  }

  std::string kind_ = starts[0].name;
  std::string folder_;
};

}  // namespace

std::unique_ptr<Command> new_node_command() { return std::make_unique<NewNode>(); }

}  // namespace earflow::app
