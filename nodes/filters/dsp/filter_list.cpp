#include "filters/dsp/filter_list.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <stdexcept>
#include <utility>

#include "base/text.hpp"
#include "filters/dsp/filter_line.hpp"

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

/// The command that a note may have been meant as: one without its colon, or a near miss such as
/// "Channels:" or "Graphic EQ:". Otherwise "".
std::string intended_command(std::string_view text, std::string word) {
  static const std::set<std::string> likely{"channel",   "convolution", "delay", "device",
                                            "graphiceq", "include",     "preamp"};
  std::erase_if(word, [](char c) { return c == ' ' || c == '-'; });
  if (word.ends_with('s')) word.pop_back();
  if (!likely.contains(word)) word = text.substr(0, text.find(' '));
  return likely.contains(word) ? word : "";
}

/// How the user's `device` is matched with a device in the list. Equalizer APO's rule is that it
/// must contain all the words of the listed name. Such names are long, so if that finds no device,
/// the list is read again, and the listed name need only contain all the user's words.
enum class DeviceMatch { all_its_words, some_of_its_words };

class ListReader {
 public:
  ListReader(const std::string& device, DeviceMatch match, const ReadList& read)
      : device_(trim(plain_text(device))), match_(match), read_(read) {}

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

  bool has_missed_device() const { return !devices_.empty() && fitting_devices_.empty(); }

  FilterList finish() {
    if (has_missed_device()) {
      throw std::runtime_error(
          fmt::format("it has no device {}, but {}", quote(device_),
                      shorten(join({devices_.begin(), devices_.end()}, " and "), 400)));
    }
    if (!is_a_list_)
      throw std::runtime_error("it has no line such as 'Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1'");
    return std::move(list_);
  }

 private:
  /// Passes through the files that include this one without getting their lines added.
  struct PlacedError : std::runtime_error {
    using std::runtime_error::runtime_error;
  };

  void read_line(std::string_view written, Scope& scope) {
    const std::string text(trim(plain_text(written)));
    const auto [command, rest] = split_command(text);
    if (command == "device") scope.is_for_our_device = is_our_device(rest);
    if (command == "device" || !scope.is_for_our_device) return;

    const bool follows_curve = std::exchange(last_command_, command) == "graphiceq";
    if (command == "filter") {
      is_a_list_ = true;
      if (const std::optional<EqFilter> filter = read_filter(rest))
        add({*filter, scope.place, scope.channels});
    } else if (command == "preamp") {
      add({read_preamp(rest), scope.place, scope.channels});
    } else if (command == "graphiceq") {
      GraphicEq curve = read_graphic_eq(rest);
      const auto is_lower = [](const auto& a, const auto& b) { return a.hz < b.hz; };
      if (!std::is_sorted(curve.points.begin(), curve.points.end(), is_lower)) {
        warn(scope,
             "its frequencies do not rise, and are sorted; here 1.000 and 1,000 are not 1000");
        std::stable_sort(curve.points.begin(), curve.points.end(), is_lower);
      }
      add({curve, scope.place, scope.channels});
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
    } else if (follows_curve && text.find_first_of("0123456789") == 0) {
      throw std::runtime_error(
          "it seems to go on with the GraphicEQ before it, which must be one line");
    } else if (const std::string meant = intended_command(text, command); !meant.empty()) {
      warn(scope,
           fmt::format("it is taken for a note; as a command it must start with '{}:'", meant));
    }
  }

  void warn(const Scope& scope, const std::string& message) {
    if (list_.warnings.size() < most_filters)
      list_.warnings.push_back(scope.place + ": " + message);
  }

  void add(ListedFilter filter) {
    is_a_list_ = true;
    list_.filters.push_back(std::move(filter));
    if (list_.filters.size() > most_filters)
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

  /// A line may name several devices, with semicolons between them.
  bool is_our_device(const std::string& line) {
    bool fits = false;
    for (std::string_view named : split(line, ";")) {
      named = trim(named);
      if (named == "all") return true;
      fits |=
          device_.empty() || (match_ == DeviceMatch::all_its_words ? has_all_words(device_, named)
                                                                   : has_all_words(named, device_));
    }
    if (devices_.size() < most_filters) devices_.insert(quote(line));
    if (fits) fitting_devices_.insert(quote(line));
    const bool must_be_one = device_.empty() || match_ == DeviceMatch::some_of_its_words;
    if (!must_be_one || fitting_devices_.size() <= 1) return fits;
    throw std::runtime_error(
        fmt::format("it has filters for several devices, such as {}; choose one with 'device'",
                    fmt::join(fitting_devices_, " and ")));
  }

  std::string device_;
  DeviceMatch match_;
  const ReadList& read_;
  FilterList list_;
  std::set<std::string> devices_;  // In quotes.
  std::set<std::string> fitting_devices_;
  std::string last_command_;
  std::size_t included_files_ = 0;
  bool is_a_list_ = false;
};

}  // namespace

FilterList read_filter_list(const std::string& path, const std::string& device,
                            const ReadList& read) {
  ListReader reader(device, DeviceMatch::all_its_words, read);
  reader.read_file({path});
  if (!reader.has_missed_device()) return reader.finish();
  ListReader second_try(device, DeviceMatch::some_of_its_words, read);
  second_try.read_file({path});
  return second_try.finish();
}

}  // namespace earflow::dsp
