#include "filters/dsp/filter_line.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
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

const std::map<std::string, Type> types{
    {"pk", Type::peak},        {"peq", Type::peak},       {"modal", Type::peak},
    {"ls", Type::low_shelf},   {"lsc", Type::low_shelf},  {"hs", Type::high_shelf},
    {"hsc", Type::high_shelf}, {"lp", Type::low_pass},    {"lpq", Type::low_pass},
    {"hp", Type::high_pass},   {"hpq", Type::high_pass},  {"bp", Type::band_pass},
    {"lsq", Type::low_shelf},  {"hsq", Type::high_shelf}, {"no", Type::notch},
    {"ap", Type::all_pass}};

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
  /// Joins a number that has a space as its thousands separator, as in 2 400.
  std::string next_number() {
    std::string number = next();
    const auto digits = [](std::string_view word) {
      return std::min(word.find_first_not_of("0123456789"), word.size());
    };
    if (!empty() && digits(number) == number.size() && digits(words_.front()) == 3)
      number += next();
    return number;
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

/// Room EQ Wizard writes the locale's thousands separator, as in 9.000, 3,200 or 1.250,0. As in
/// Equalizer APO, a mark before exactly three digits is taken for one. But in 105.000 and 0.500 it
/// is a decimal point, since no filter is meant for 105 kHz, and no thousands start with 0.
double frequency_of(std::string word) {
  const std::size_t mark = word.find_first_of(".,'");
  const std::size_t end = std::min(word.find_first_not_of("0123456789", mark + 1), word.size());
  if ((mark == 1 || mark == 2) && word[0] != '0' && end == mark + 4 &&
      word.find('e') == std::string::npos)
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

}  // namespace

std::string plain_text(std::string_view line) {
  // The lone byte is the no-break space of a Windows code page.
  constexpr auto signs = std::to_array<std::pair<std::string_view, char>>({{"\u00A0", ' '},
                                                                           {"\u202F", ' '},
                                                                           {"\u2009", ' '},
                                                                           {"\xA0", ' '},
                                                                           {"\t", ' '},
                                                                           {"\u2212", '-'},
                                                                           {"\u2013", '-'},
                                                                           {"\u2019", '\''}});
  std::string text;
  while (!line.empty()) {
    const auto* sign = std::find_if(signs.begin(), signs.end(), [&](const auto& known) {
      return line.starts_with(known.first);
    });
    text += sign != signs.end() ? sign->second : line[0];
    line.remove_prefix(sign != signs.end() ? sign->first.size() : 1);
  }
  return lower_case(text);
}

std::optional<EqFilter> read_filter(std::string_view line) {
  constexpr double steepest_slope_db = 12;
  Words words(line);
  if (words.take("off")) return std::nullopt;
  if (!words.take("on")) throw std::runtime_error("a filter is ON or OFF");
  const std::string name = words.next();
  if (name == "none") return std::nullopt;
  if (!types.contains(name))
    throw std::runtime_error(fmt::format(
        "the type {} is none of PK, LS, LSC, LSQ, HS, HSC, HSQ, LP, LPQ, HP, HPQ, BP, NO and AP",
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
      const std::string number = words.next_number();
      filter.hz = words.take("khz") ? 1000 * number_of(number) : frequency_of(number);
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

/// Pairs of a frequency and a gain, as in "20 -1.5; 200 -6".
GraphicEq read_graphic_eq(std::string_view line) {
  constexpr double most_db = 200;
  constexpr double lowest_hz = 1e-6;
  std::string text(line);
  // Commas may stand between the numbers, if those have decimal points.
  if (contains_any(text, {"."})) std::replace(text.begin(), text.end(), ',', ' ');
  GraphicEq curve;
  for (const std::string_view pairs : split(text, ";")) {
    for (Words words(pairs); !words.empty();) {
      const double hz = number_of(words.next());
      if (words.empty())
        throw std::runtime_error(fmt::format(
            "{:g} Hz has no gain; if any number has a point, commas part the numbers", hz));
      const double db = number_of(words.next());
      if ((hz != 0 && hz < lowest_hz) || std::abs(db) > most_db) {
        throw std::runtime_error(
            fmt::format("it has {:g} dB at {:g} Hz; gains go up to {:g} dB either way, and "
                        "frequencies from 0 on",
                        db, hz, most_db));
      }
      curve.points.push_back({hz, db});
    }
  }
  return curve;
}

std::vector<std::string> read_channels(std::string line) {
  std::replace(line.begin(), line.end(), ',', ' ');
  Words words(line);
  std::vector<std::string> channels{words.next()};
  while (!words.empty()) channels.push_back(words.next());
  if (std::count(channels.begin(), channels.end(), "all") > 0) channels.clear();
  return channels;
}

}  // namespace earflow::dsp
