#include "export/cargo.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "bundle/decoded.hpp"
#include "bundle/layout.h"
#include "graph/loader.hpp"
#include "graph/saving.hpp"
#include "plugin/registry.hpp"
#include "system/installation.hpp"
#include "system/shared_library.hpp"

namespace earflow::lv2 {
namespace {

namespace fs = std::filesystem;

fs::path whole_path(const std::string& path) { return fs::absolute(path).lexically_normal(); }

fs::path common_folder(const std::set<std::string>& paths) {
  fs::path common = whole_path(*paths.begin()).parent_path();
  for (const std::string& path : paths) {
    while (*whole_path(path).lexically_relative(common).begin() == "..")
      common = common.parent_path();
  }
  return common;
}

bool is_same_place(const fs::path& a, const fs::path& b) {
  std::error_code ignored;
  return fs::equivalent(a, b, ignored);
}

/// Every Linux desktop has these, and a host that had two of one would break.
bool is_part_of_system(const std::string& library) {
  for (const char* start :
       {"ld-linux", "libc.so", "libm.so", "libmvec.so", "libdl.so", "libpthread.so", "librt.so",
        "libresolv.so", "libgcc_s.so", "libstdc++.so"}) {
    if (library.starts_with(start)) return true;
  }
  return false;
}

/// Whether a file has no rate of its own, as taps in a text. It then comes at any rate that is
/// asked for.
bool lacks_rate(const ReadAudio& read, const std::string& path, double rate,
                const SharedBudget& budget) try {
  Reservation memory(budget);
  return read(path, 2 * rate, memory).format.rate == 2 * rate;
} catch (const std::runtime_error&) {
  return false;  // It refuses other rates, so it has one of its own.
}

}  // namespace

Facilities Cargo::noting(Facilities facilities) {
  facilities.on_read = [this](const std::string& path, const std::string& named) {
    read_[named].insert({named, path});
  };
  facilities.read_audio = [this, read = facilities.read_audio](const std::string& path, double rate,
                                                               Reservation& memory) {
    NodeAudio audio = read(path, rate, memory);
    const double own_rate = audio.format.rate;
    if (own_rate == rate && lacks_rate(read, path, rate, memory.budget())) audio.format.rate = 0;
    decoded_[path] = decoded_bytes(audio);
    audio.format.rate = own_rate;
    return audio;
  };
  return facilities;
}

void Cargo::pack(const Graph& graph, const OutputFolder& bundle) {
  for (const GraphNode& node : graph.nodes) plugins_.insert(node.type->library);
  pack_node_files(bundle);
  pack_graphs(graph, bundle);
  pack_code(bundle);
  bundle.copy(installed_prefix() + "/" BUNDLE_DATA "advice.yaml", BUNDLE_DATA "advice.yaml");
}

std::string Cargo::next_folder() { return fmt::format(BUNDLE_FILES "{}/", ++folders_); }

/// A file and those that it includes keep their places among each other.
void Cargo::pack_node_files(const OutputFolder& bundle) {
  for (const auto& [named, paths] : read_) {
    const std::string folder = next_folder();
    const fs::path common = common_folder(paths);
    for (const std::string& path : paths) {
      if (!fs::is_regular_file(path))
        throw UsageError("a plugin cannot carry " + quote(path) + ", which is no file");
      const std::string place = folder + whole_path(path).lexically_relative(common).string();
      bundle.copy(path, place);
      if (decoded_.contains(path)) bundle.write(place + decoded_ending, decoded_.at(path));
      if (path == named) places_[named] = place;
    }
  }
}

void Cargo::pack_graphs(const Graph& graph, const OutputFolder& bundle) {
  std::map<std::string, Document> documents{{BUNDLE_GRAPH, document_of(graph)}};
  for (const auto& [named, document] : graph.making->included) {
    const fs::path file = document->source().name;
    const bool is_shipped_graph = file != named;  // The bundle will find it by its name too.
    places_[named] =
        (is_shipped_graph ? BUNDLE_DATA "graphs/" : next_folder()) + file.filename().string();
    documents.emplace(places_[named], *document);
  }
  for (const auto& [place, document] : documents) {
    const fs::path folder = ("/" / fs::path(place)).parent_path();
    const auto new_path = [&](const std::string& path) {
      return ("/" / fs::path(place_of(path, bundle))).lexically_relative(folder).string();
    };
    bundle.write(place, text_with_paths(graph, document, new_path));
  }
}

std::string Cargo::place_of(const std::string& path, const OutputFolder& bundle) {
  if (places_.contains(path)) return places_.at(path);
  const std::string name = fs::path(path).filename();
  std::string& place = places_[path];
  if (fs::is_directory(path)) {
    bundle.make_folder(place = next_folder());
    for (const std::string& plugin : plugins_) {
      if (!is_same_place(whole_path(plugin).parent_path(), path)) continue;
      bundle.copy(plugin, place + fs::path(plugin).filename().string());
      packed_plugins_.insert(plugin);
    }
  } else if (std::ranges::any_of(loaded_libraries(), [&](const std::string& library) {
               return is_same_place(library, path);
             })) {
    bundle.copy(path, place = next_folder() + name);
    packed_plugins_.insert(path);
  } else {
    // Nothing reads it: it is a sink's, or that of a source which gets the host's sound.
    place = name;
  }
  return place;
}

void Cargo::pack_code(const OutputFolder& bundle) const {
  std::vector<std::string> code(packed_plugins_.begin(), packed_plugins_.end());
  const auto pack = [&](const std::string& path, const std::string& place) {
    bundle.copy(path, place);
    code.push_back(path);
  };
  for (const std::string& plugin : plugins_) {
    if (packed_plugins_.contains(plugin)) continue;
    // Whatever it is called, a plugin of the user's must not be taken for a shipped one there.
    pack(plugin, BUNDLE_NODES +
                     ((is_shipped(plugin) ? "" : "user_") + fs::path(plugin).filename().string()));
  }
  // What the shipped nodes have loaded to read their files.
  const std::string tools = installed_plugin_folder() + "/tools/";
  for (const fs::path library : loaded_libraries()) {
    if (is_same_place(library.parent_path(), tools))
      pack(library, BUNDLE_NODES "tools/" + library.filename().string());
  }
  pack(tools + "lv2_loader.so", BUNDLE_LOADER);
  pack(tools + "lv2_runtime.so", BUNDLE_RUNTIME);

  std::string order;
  for (const auto& [name, path] : libraries_needed_by(code)) {
    if (is_part_of_system(name)) continue;
    if (name.find('/') != std::string::npos)
      throw UsageError("a node's plugin is linked to " + quote(name) +
                       " by its path, and so cannot be moved; give that library a SONAME");
    bundle.copy(path, BUNDLE_LIBRARIES + name);
    order += name + "\n";
  }
  bundle.write(BUNDLE_LIBRARY_ORDER, order);
}

}  // namespace earflow::lv2
