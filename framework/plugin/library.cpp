#include "plugin/library.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>
#include <set>
#include <stdexcept>

#include "base/text.hpp"
#include "plugin/arguments.hpp"
#include "system/shared_library.hpp"

namespace earflow {
namespace {

void require(bool condition, const std::string& fault) {
  if (!condition) throw Error(fault);
}

std::string text_or_empty(const char* text) { return text != nullptr ? text : ""; }

std::string read_name(const char* text) {
  std::string name = text_or_empty(text);
  const auto allowed = [](unsigned char c) {
    return c < 0x80 && (std::isalnum(c) != 0 || c == '_');
  };
  require(!name.empty() && std::all_of(name.begin(), name.end(), allowed),
          "the name " + quote(name) + " is not made of letters, digits and underscores");
  return name;
}

/// Reads a list that ends with NULL, and whose elements have names of their own.
template <class Struct, class Read>
auto read_list(const Struct* const* list, Read read) {
  std::vector<decltype(read(**list))> result;
  std::set<std::string> names;
  for (; list != nullptr && *list != nullptr; ++list) {
    result.push_back(read(read_sized(*list)));
    require(names.insert(result.back().name).second,
            "the name " + quote(result.back().name) + " is used twice");
  }
  return result;
}

Port read_port(const earflow_port& port) {
  return {read_name(port.name), text_or_empty(port.help), (port.flags & EARFLOW_PORT_MANY) != 0,
          (port.flags & EARFLOW_PORT_OPTIONAL) != 0};
}

Parameter read_parameter(const earflow_parameter& from) {
  Parameter result{.name = read_name(from.name),
                   .help = text_or_empty(from.help),
                   .kind = static_cast<Kind>(from.kind),
                   .shape = static_cast<Shape>(from.shape),
                   .default_value = text_or_empty(from.default_value),
                   .unit = text_or_empty(from.unit),
                   .required = (from.flags & EARFLOW_REQUIRED) != 0,
                   .live = (from.flags & EARFLOW_LIVE) != 0};
  if (from.minimum != 0 || from.maximum != 0) result.range = {from.minimum, from.maximum};
  result.control = from.control_minimum < from.control_maximum
                       ? Range{from.control_minimum, from.control_maximum}
                       : result.range;
  for (const char* const* word = from.choices; word != nullptr && *word != nullptr; ++word) {
    result.choices.emplace_back(*word);
  }
  if (from.frequencies != nullptr) {
    result.frequencies.assign(from.frequencies, from.frequencies + from.frequency_count);
  }

  const std::string lead = "parameter " + quote(result.name);
  require(result.name != "type", "no parameter may be called 'type'");
  require(from.kind <= EARFLOW_FILE && from.shape <= EARFLOW_ROWS,
          lead + " has an unknown kind or shape");
  require(from.shape == EARFLOW_SINGLE || from.kind <= EARFLOW_INTEGER,
          lead + " is a list of something other than numbers");
  require(result.range.minimum <= result.range.maximum, lead + " has an empty range");
  require(result.kind != Kind::choice || !result.choices.empty(), lead + " has no choices");
  try {
    default_argument(result);
  } catch (const GraphError& error) {
    throw Error(lead + " has a wrong default: " + error.first_error().message);
  }
  return result;
}

void check_type(const NodeType& type) {
  const earflow_node_type& f = type.functions;
  require(f.prepare != nullptr && f.destroy != nullptr &&
              (f.process != nullptr || type.whole.run != nullptr),
          "it lacks prepare, destroy or process");
  const bool live =
      f.design != nullptr || std::any_of(type.parameters.begin(), type.parameters.end(),
                                         [](const Parameter& p) { return p.live; });
  require(!live || (f.design != nullptr && f.apply != nullptr && f.release != nullptr),
          "live parameters need design, apply and release");
  for (const Port& port : type.inputs) {
    require(!port.many || &port == &type.inputs.back(), "only the last input may take many");
  }
  require(type.inputs.empty() || !type.inputs[0].optional, "the first input cannot be optional");
  require(type.name != "graph", "the name 'graph' is earflow's own");
  require(!type.inputs.empty() || !type.outputs.empty(), "it has no ports");
  require(type.role != Role::source || type.inputs.empty(), "a source can have no inputs");
  require(type.role != Role::sink ||
              (type.inputs.size() == 1 && !type.inputs[0].many && type.outputs.empty()),
          "a sink has one input and no outputs");
}

template <class Functions>
void read_extension(const NodeType& type, const char* id, Functions& functions) {
  const auto ask = type.functions.extension;
  if (const void* found = ask != nullptr ? ask(type.address, id) : nullptr)
    functions = read_sized(static_cast<const Functions*>(found));
}

void read_extensions(NodeType& type) {
  read_extension(type, EARFLOW_EXT_COPY, type.copy);
  read_extension(type, EARFLOW_EXT_CLEAR, type.clear);
  read_extension(type, EARFLOW_EXT_SEED, type.seed);
  read_extension(type, EARFLOW_EXT_END, type.end);
  read_extension(type, EARFLOW_EXT_SUMMARY, type.summary);
  read_extension(type, EARFLOW_EXT_WHOLE, type.whole);
  require((type.copy.make == nullptr) == (type.copy.bytes == nullptr),
          "copies need both make and bytes");
  earflow_node_exclusions exclusions{};
  read_extension(type, EARFLOW_EXT_EXCLUSIONS, exclusions);
  for (auto* item = exclusions.list; item != nullptr && *item != nullptr; ++item) {
    const earflow_exclusion from = read_sized(*item);
    const Exclusion& rule = type.exclusions.emplace_back(
        Exclusion{read_name(from.parameter), read_name(from.other), text_or_empty(from.unless)});
    require(find_name(type.parameters, rule.parameter) && find_name(type.parameters, rule.other),
            "an exclusion names a parameter that it does not have");
  }
}

std::shared_ptr<const NodeType> read_type(const earflow_node_type* address,
                                          const std::string& library) {
  const earflow_node_type from = read_sized(address);
  NodeType type;
  type.address = address;
  type.library = library;
  type.name = read_name(from.name);
  try {
    type.functions = from;
    type.help = text_or_empty(from.help);
    type.per_channel = (from.flags & EARFLOW_PER_CHANNEL) != 0;
    type.refuses_levels = (from.flags & EARFLOW_REFUSES_LEVELS) != 0;
    if ((from.flags & EARFLOW_SOURCE) != 0) type.role = Role::source;
    if ((from.flags & EARFLOW_SINK) != 0) type.role = Role::sink;
    type.inputs = read_list(from.inputs, read_port);
    type.outputs = read_list(from.outputs, read_port);
    type.parameters = read_list(from.parameters, read_parameter);
    read_extensions(type);
    check_type(type);
  } catch (const std::runtime_error& error) {
    throw Error(fmt::format("its type {} is unsound: {}", quote(type.name), error.what()));
  }
  return std::make_shared<const NodeType>(std::move(type));
}

}  // namespace

std::shared_ptr<const NodeType> load_type(const earflow_node_type* type) {
  require(type != nullptr, "it is a null pointer");
  return read_type(type, "the program");
}

std::vector<std::shared_ptr<const NodeType>> load_library(const std::string& path, bool from_copy) {
  require(std::filesystem::exists(path), "there is no such file");
  require(std::filesystem::is_regular_file(path), "it is not a file");
  void* handle = nullptr;
  try {
    handle = from_copy ? open_library_copy(path) : open_library(path);
  } catch (const std::runtime_error& cause) {
    throw Error(std::string("it is no shared library that can be loaded: ") + cause.what());
  }
  void* symbol = dlsym(handle, "earflow_plugin_entry");
  if (symbol == nullptr) throw Error("it does not export the entry symbol earflow_plugin_entry");
  const earflow_plugin* entry = reinterpret_cast<decltype(&earflow_plugin_entry)>(symbol)();
  if (entry == nullptr) throw Error("earflow_plugin_entry returned NULL");

  const earflow_plugin plugin = read_sized(entry);
  require(plugin.abi_version != 0, "it states no ABI version");
  require(plugin.abi_version <= EARFLOW_ABI_VERSION,
          fmt::format("it needs ABI version {}, and this earflow has version {}; upgrade earflow "
                      "or rebuild the plugin",
                      plugin.abi_version, EARFLOW_ABI_VERSION));

  std::vector<std::shared_ptr<const NodeType>> types;
  std::set<std::string> names;
  for (auto* type = plugin.types; type != nullptr && *type != nullptr; ++type) {
    const std::string& name = types.emplace_back(read_type(*type, path))->name;
    require(names.insert(name).second, "the name " + quote(name) + " is used twice");
  }
  return types;
}

}  // namespace earflow
