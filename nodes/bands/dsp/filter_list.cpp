#include "bands/dsp/filter_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <stdexcept>

#include "bands/dsp/filter_line.hpp"
#include "base/text.hpp"

namespace earflow::dsp {
namespace {

constexpr std::size_t most_filters = 1000;
constexpr std::size_t most_files = 100;
constexpr std::size_t deepest_inclusion = 16;

/// Equalizer APO's other commands. Any other word before a colon starts a note.
const std::set<std::string> other_commands{"convolution",
                                           "delay",
                                           "copy",
                                           "eval",
                                           "if",
                                           "elseif",
                                           "else",
                                           "endif",
                                           "stage",
                                           "vstplugin",
                                           "loudnesscorrection"};

struct Line {
  std::string command;  ///< Without a filter's number.
  std::string rest;
};

/// Before numbers, and before ON or OFF, the colon may be left out.
Line split_command(std::string_view text) {
  for (const std::string_view command : {"filter", "preamp", "graphiceq"}) {
    if (!text.starts_with(command)) continue;
    std::string_view rest = text.substr(command.size());
    rest.remove_prefix(
        std::min(rest.find_first_not_of(command == "filter" ? " 0123456789" : " "), rest.size()));
    if (rest.starts_with(':')) return {std::string(command), std::string(rest.substr(1))};
    const bool follows = command == "filter" ? rest.starts_with("on ") || rest.starts_with("off ")
                                             : rest.find_first_of("+-.0123456789") == 0;
    if (follows) return {std::string(command), std::string(rest)};
  }
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos) return {};
  return {std::string(trim(text.substr(0, colon))), std::string(trim(text.substr(colon + 1)))};
}

bool has_all_words(std::string_view text, std::string_view words) {
  const std::vector<std::string_view> parts = split(words, " ");
  return !words.empty() && std::all_of(parts.begin(), parts.end(), [&](std::string_view word) {
    return word.empty() || contains_any(text, {word});
  });
}

class ListReader {
 public:
  ListReader(const std::string& device, const ReadList& read)
      : device_(trim(plain(device))), read_(read) {}

  /// An included file starts with the channels that are chosen, and its own choices end with it.
  struct Scope {
    std::filesystem::path path;
    std::string place = {};
    std::vector<std::string> channels = {};
    std::size_t depth = 0;
    bool is_for_our_device = true;
  };

  void read_file(Scope scope) {
    const std::string text = read_(scope.path);
    const std::string outer_place = scope.place;
    std::size_t number = 0;
    for (const std::string_view written : split(text, "\n")) {
      scope.place = fmt::format("{}line {}", outer_place, ++number);
      try {
        read_line(written.substr(0, written.find('#')), scope);
      } catch (const PlacedError&) {
        throw;
      } catch (const std::runtime_error& error) {
        throw PlacedError(scope.place + ": " + error.what());
      }
    }
  }

  std::vector<ListedFilter> finish() {
    if (!device_.empty() && !has_found_device_ && !devices_.empty()) {
      throw std::runtime_error(fmt::format("it has no device {}, but {}", quote(device_),
                                           shorten(join(devices_, " and "), 400)));
    }
    if (!is_a_list_)
      throw std::runtime_error("it has no line such as 'Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1'");
    return std::move(filters_);
  }

 private:
  struct PlacedError : std::runtime_error {
    using std::runtime_error::runtime_error;
  };

  void read_line(std::string_view written, Scope& scope) {
    const std::string text(trim(plain(written)));
    const auto [command, rest] = split_command(text);
    if (command == "device") scope.is_for_our_device = is_our_device(rest);
    if (command == "device" || !scope.is_for_our_device) return;

    if (command == "filter") {
      is_a_list_ = true;
      if (const std::optional<EqFilter> filter = read_filter(rest))
        add({*filter, scope.place, scope.channels});
    } else if (command == "preamp") {
      add({read_preamp(rest), scope.place, scope.channels});
    } else if (command == "graphiceq") {
      add({read_graphic_eq(rest), scope.place, scope.channels});
    } else if (command == "channel") {
      scope.channels = read_channels(rest);
    } else if (command == "include") {
      include(std::string(trim(written.substr(written.find(':') + 1))), scope);
    } else if (other_commands.contains(command)) {
      throw std::runtime_error(fmt::format(
          "{} would change the sound, and only Preamp, Filter, GraphicEQ, Channel, Device and "
          "Include are understood",
          quote(trim(written.substr(0, written.find(':'))))));
    } else if (command != "notes" &&
               ((contains_any(text, {"on "}) && contains_any(text, {" fc "})) ||
                text.starts_with("preamp "))) {
      throw std::runtime_error(
          "it looks like a filter, but starts with neither 'Filter:' nor 'Preamp:'");
    }
  }

  void add(ListedFilter filter) {
    is_a_list_ = true;
    filters_.push_back(std::move(filter));
    if (filters_.size() > most_filters)
      throw std::runtime_error(fmt::format("it is over the limit of {} filters", most_filters));
  }

  void include(std::string name, const Scope& scope) {
    if (scope.depth == deepest_inclusion) {
      throw PlacedError(
          fmt::format("it is over the limit of {} levels of Include; does {} include itself?",
                      deepest_inclusion, quote(name)));
    }
    if (++included_files_ > most_files)
      throw std::runtime_error(
          fmt::format("it is over the limit of {} included files", most_files));
    if (name.size() > 1 && name.front() == '"' && name.back() == '"')
      name = name.substr(1, name.size() - 2);
    std::replace(name.begin(), name.end(), '\\', '/');
    read_file({scope.path.parent_path() / name, fmt::format("{}: {}, ", scope.place, quote(name)),
               scope.channels, scope.depth + 1});
  }

  /// A line may name several devices, with semicolons between them. As in Equalizer APO, one fits a
  /// name that has all of its words. Since those are long, a part of them will do too.
  bool is_our_device(const std::string& line) {
    bool fits = false;
    for (std::string_view named : split(line, ";")) {
      named = trim(named);
      if (named == "all") return true;
      fits |= has_all_words(device_, named) || has_all_words(named, device_);
    }
    if (devices_.size() < most_files &&
        std::count(devices_.begin(), devices_.end(), quote(line)) == 0)
      devices_.push_back(quote(line));
    has_found_device_ |= fits;
    if (!device_.empty() || devices_.size() == 1) return fits || device_.empty();
    throw std::runtime_error(
        fmt::format("it has filters for several devices, such as {}; choose one with 'device'",
                    join(devices_, " and ")));
  }

  std::string device_;
  const ReadList& read_;
  std::vector<ListedFilter> filters_;
  std::vector<std::string> devices_;  // In quotes.
  std::size_t included_files_ = 0;
  bool has_found_device_ = false;
  bool is_a_list_ = false;
};

}  // namespace

std::vector<ListedFilter> read_filter_list(const std::string& path, const std::string& device,
                                           const ReadList& read) {
  ListReader reader(device, read);
  reader.read_file({path});
  return reader.finish();
}

}  // namespace earflow::dsp
