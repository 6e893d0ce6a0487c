#include "bands/dsp/filter_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>
#include <numbers>
#include <set>
#include <stdexcept>

#include "base/text.hpp"

namespace earflow::dsp {
namespace {

using Type = EqFilter::Type;
using Width = EqFilter::Width;

constexpr std::size_t most_filters = 1000;

const std::map<std::string, Type> types{
    {"pk", Type::peak},        {"peq", Type::peak},      {"modal", Type::peak},
    {"ls", Type::low_shelf},   {"lsc", Type::low_shelf}, {"hs", Type::high_shelf},
    {"hsc", Type::high_shelf}, {"lp", Type::low_pass},   {"lpq", Type::low_pass},
    {"hp", Type::high_pass},   {"hpq", Type::high_pass}, {"bp", Type::band_pass},
    {"no", Type::notch},       {"ap", Type::all_pass}};

/// Equalizer APO's other commands. Any other word before a colon starts a note.
const std::set<std::string> other_commands{
    "include", "graphiceq", "convolution", "delay", "copy",   "eval",      "if",
    "elseif",  "else",      "endif",       "stage", "device", "vstplugin", "loudnesscorrection"};

/// With a plain space and minus in place of the typographic ones, in UTF-8 or a Windows code page.
std::string plain(std::string_view line) {
  std::string text = lower_case(line);
  for (const auto& [sign, simple] : {std::pair{"\u00A0", " "},
                                     {"\u202F", " "},
                                     {"\u2212", "-"},
                                     {"\u2013", "-"},
                                     {"\xA0", " "},
                                     {"\t", " "}}) {
    for (std::size_t at = 0; (at = text.find(sign, at)) != std::string::npos;)
      text.replace(at, std::string_view(sign).size(), simple);
  }
  return text;
}

/// The words of a line after its colon, taken from the front.
class Words {
 public:
  explicit Words(std::string_view text) {
    for (const std::string_view word : split(text, " ")) {
      // A unit may be written right behind its number.
      const std::size_t unit = word.find_first_not_of("+-.,0123456789");
      const bool joined = unit > 0 && unit != std::string_view::npos &&
                          (word.substr(unit) == "db" || word.substr(unit).ends_with("hz"));
      if (joined) words_.emplace_back(word.substr(0, unit));
      if (!word.empty()) words_.emplace_back(joined ? word.substr(unit) : word);
    }
  }

  bool empty() const { return words_.empty(); }
  bool has_number() const { return !empty() && words_.front().find_first_of("+-.0123456789") == 0; }
  bool take(std::string_view word) {
    const bool found = !empty() && words_.front() == word;
    if (found) words_.pop_front();
    return found;
  }
  std::string next() {
    if (empty()) throw std::runtime_error("it ends too early");
    std::string word = std::move(words_.front());
    words_.pop_front();
    return word;
  }

 private:
  std::deque<std::string> words_;
};

double number_of(std::string word) {
  std::replace(word.begin(), word.end(), ',', '.');
  if (const std::optional<double> number = parse_number(word)) return *number;
  throw std::runtime_error(quote(word) + " is no number");
}

/// A frequency may have its thousands set off, as in 1,250 or 1.250,0. That is so where the other
/// sign is the one that the line uses for decimals.
double frequency_of(std::string word, std::string_view line) {
  const std::size_t mark = word.find_first_of(".,");
  const std::size_t end = std::min(word.find_first_of(".,", mark + 1), word.size());
  if (mark <= 2 && end == mark + 4 &&
      line.find(word[mark] == ',' ? '.' : ',') != std::string_view::npos)
    word.erase(mark, 1);
  return number_of(word);
}

bool is_shelf(Type type) { return type == Type::low_shelf || type == Type::high_shelf; }

/// As Equalizer APO has them.
void set_default_width(EqFilter& filter) {
  if (filter.type == Type::peak || filter.type == Type::all_pass)
    throw std::runtime_error("it has no Q or BW Oct");
  filter.measure = is_shelf(filter.type) ? Width::slope : Width::q;
  filter.width = is_shelf(filter.type)        ? 0.9
                 : filter.type == Type::notch ? 30
                                              : std::numbers::sqrt2 / 2;
}

/// Nothing for one that is switched off.
std::optional<EqFilter> read_filter(std::string_view line) {
  constexpr double steepest_slope_db = 12;
  Words words(line);
  if (words.take("off")) return std::nullopt;
  if (!words.take("on")) throw std::runtime_error("a filter is ON or OFF");
  const std::string name = words.next();
  if (name == "none") return std::nullopt;
  if (!types.contains(name))
    throw std::runtime_error(
        fmt::format("the type {} is none of PK, LS, LSC, HS, HSC, LP, LPQ, HP, HPQ, BP, NO and AP",
                    quote(name)));

  EqFilter filter{types.at(name)};
  std::set<std::string> seen;
  const auto set_width = [&](Width measure, double width) {
    if (!(width > 0) || filter.width > 0)
      throw std::runtime_error("it needs one Q, bandwidth or slope, above 0");
    filter.measure = measure;
    filter.width = width;
  };
  if (is_shelf(filter.type) && words.has_number()) {
    set_width(Width::slope, number_of(words.next()) / steepest_slope_db);
    words.take("db");
  }
  while (!words.empty()) {
    const std::string key = words.next();
    if (!seen.insert(key).second) throw std::runtime_error(quote(key) + " is given twice");
    if (key == "fc") {
      const std::string number = words.next();
      filter.hz = words.take("khz") ? 1000 * number_of(number) : frequency_of(number, line);
      words.take("hz");
    } else if (key == "gain") {
      filter.gain_db = number_of(words.next());
      words.take("db");
    } else if (key == "q") {
      set_width(Width::q, number_of(words.next()));
    } else if (key == "bw" && words.take("oct") && !is_shelf(filter.type)) {
      set_width(Width::octaves, number_of(words.next()));
    } else if (key == "t60" && words.take("target")) {  // What a modal filter was designed for.
      words.next();
      words.take("ms");
    } else {
      throw std::runtime_error(quote(key) + " is not understood here");
    }
  }
  if (!(filter.hz > 0)) throw std::runtime_error("it needs an Fc above 0");
  if ((filter.type == Type::peak || is_shelf(filter.type)) && !seen.contains("gain"))
    throw std::runtime_error("it has no Gain");
  filter.at_corner = filter.width > 0 && (name == "ls" || name == "hs");
  if (filter.width == 0) set_default_width(filter);
  return filter;
}

EqFilter read_preamp(std::string_view line) {
  Words words(line);
  const EqFilter preamp{.gain_db = number_of(words.next())};
  words.take("db");
  if (!words.empty()) throw std::runtime_error(quote(words.next()) + " is not understood here");
  return preamp;
}

std::vector<std::string> read_channels(std::string line) {
  std::replace(line.begin(), line.end(), ',', ' ');
  Words words(line);
  std::vector<std::string> channels{words.next()};
  while (!words.empty()) channels.push_back(words.next());
  if (std::count(channels.begin(), channels.end(), "all") > 0) channels.clear();
  return channels;
}

}  // namespace

std::vector<ListedFilter> parse_filter_list(std::string_view text) {
  std::vector<ListedFilter> filters;
  std::vector<std::string> channels;
  bool is_a_list = false;
  std::size_t number = 0;
  for (const std::string_view written : split(text, "\n")) {
    ++number;
    const std::string line = plain(written.substr(0, written.find('#')));
    const std::size_t colon = line.find(':');
    const std::string command(colon == std::string::npos ? "" : trim(line.substr(0, colon)));
    const std::string rest = line.substr(colon + 1);
    try {
      std::optional<EqFilter> filter;
      if (command.starts_with("filter") &&
          command.find_first_not_of(" 0123456789", 6) == std::string::npos) {
        filter = read_filter(rest);
        is_a_list = true;
      } else if (command == "preamp") {
        filter = read_preamp(rest);
        is_a_list = true;
      } else if (command == "channel") {
        channels = read_channels(rest);
      } else if (other_commands.contains(command) &&
                 !(command == "device" && trim(rest) == "all")) {
        throw std::runtime_error(fmt::format(
            "{} would change the sound, and only Preamp, Filter and Channel are understood",
            quote(trim(written.substr(0, written.find(':'))))));
      } else if (command != "notes" && ((line.find("on ") != std::string::npos &&
                                         line.find(" fc ") != std::string::npos) ||
                                        trim(line).starts_with("preamp "))) {
        throw std::runtime_error(
            "it looks like a filter, but starts with neither 'Filter:' nor 'Preamp:'");
      }
      if (filter) filters.push_back({*filter, number, channels});
      if (filters.size() > most_filters)
        throw std::runtime_error(fmt::format("it is over the limit of {} filters", most_filters));
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format("line {}: {}", number, error.what()));
    }
  }
  if (!is_a_list)
    throw std::runtime_error("it has no line such as 'Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1'");
  return filters;
}

}  // namespace earflow::dsp
