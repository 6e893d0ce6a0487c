#include "read/text_taps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "base/formats.hpp"
#include "base/limits.hpp"
#include "base/peak.hpp"
#include "base/text.hpp"
#include "read/scale_watch.hpp"

namespace earflow {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// What a spreadsheet writes where its formula has failed. It only looks like a comment.
bool is_failed_cell(std::string_view line) {
  return contains_any(line, {"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"});
}

/// Calls `take(line, number)` for each line that is neither blank nor a comment.
template <class Take>
void for_each_line(std::string_view text, Take take) {
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    const std::string_view line = trim(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
    if (!line.empty() && (line.find_first_of("#*%/") != 0 || is_failed_cell(line)))
      take(line, number);
  }
}

/// A comma between two digits may be a decimal sign, or part two whole numbers. Where the numbers
/// have no point, another separator settles it, or else digits that no whole numbers would have.
bool has_decimal_commas(std::string_view text) {
  bool has_point = false;
  bool has_pair = false;
  bool has_row = false;
  bool is_proven = false;
  for_each_line(text, [&](std::string_view line, std::size_t /*number*/) {
    if (line.find_first_of("+-.0123456789[\"") != 0) return;
    has_point |= contains_any(line, {"."});
    const bool has_other_separator = line.find_first_of("; \t\"") != std::string_view::npos;
    has_row |= !has_other_separator && std::count(line.begin(), line.end(), ',') > 1;
    for (std::size_t at = 1; at + 1 < line.size(); ++at) {
      if (line[at] != ',' || !is_digit(line[at - 1]) || !is_digit(line[at + 1])) continue;
      has_pair = true;
      is_proven |= has_other_separator || line.starts_with("-0,") ||
                   (at == 1 && line[0] == '0' && at + 2 < line.size() && is_digit(line[at + 2]));
    }
  });
  if (has_point || has_row || !has_pair) return false;
  if (is_proven) return true;
  throw std::runtime_error(
      "its commas may be decimal signs, or may part two columns; write its numbers with points");
}

std::vector<std::string> words_of(std::string_view line, bool decimal_commas) {
  std::vector<std::string> words(1);
  for (const char c : line.substr(0, line.find('#', 1))) {
    if (c == ',' && decimal_commas) {
      words.back() += '.';
    } else if (std::string_view(", \t;[]\"").find(c) == std::string_view::npos) {
      words.back() += c;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

/// Whether the words are the columns' titles, and not a row whose first tap is missing or misspelt.
bool is_heading(const std::vector<std::string>& words) {
  static const std::set<std::string> missing{"nan", "na", "n/a", "inf", "null", "none"};
  const auto has_point = [](const std::string& word) { return contains_any(word, {"."}); };
  return words[0].find_first_of("+-#0123456789") != 0 && !words[0].starts_with("\u2212") &&
         !missing.contains(lower_case(words[0])) &&
         std::none_of(words.begin(), words.end(), has_point);
}

/// Room EQ Wizard states each fact as in "4 // Response length".
std::optional<double> stated(std::string_view header, std::string_view label) {
  const std::size_t at = header.find(fmt::format("// {}", label));
  if (at == std::string_view::npos) return std::nullopt;
  std::string value(header.substr(0, at).substr(header.rfind('\n', at) + 1));
  std::replace(value.begin(), value.end(), ',', '.');
  return parse_number(value);
}

void take_rew_header(std::string_view header, Taps& taps) {
  const double interval = stated(header, "Sample interval").value_or(0);
  if (!(interval > 0)) throw std::runtime_error("its header has no sample interval");
  taps.format.rate = std::round(1 / interval);
  const double length = stated(header, "Response length").value_or(0);
  const double lead = -stated(header, "Start time").value_or(0);
  constexpr double noticed_seconds = 0.01;
  if (length > static_cast<double>(taps.samples.size())) {
    taps.flaw =
        fmt::format("is truncated: it promises {} taps and has {}", length, taps.samples.size());
  } else if (lead > noticed_seconds) {
    taps.flaw = fmt::format(
        "starts {:.3f} s before its time 0, and so delays the sound by that much", lead);
  }
}

/// Refuses a first column of times or frequencies.
void refuse_an_axis(const Taps& taps) {
  constexpr std::size_t enough_rows = 4;
  const std::size_t width = taps.format.channels;
  if (width == 1 || taps.samples.size() < enough_rows * width) return;
  for (std::size_t at = width; at < taps.samples.size(); at += width) {
    if (taps.samples[at] <= taps.samples[at - width]) return;
  }
  throw std::runtime_error(
      "its first column only rises, as times or frequencies do; it must have nothing but the taps "
      "of impulse responses");
}

}  // namespace

Taps parse_taps(std::string_view text, double rate) {
  const std::size_t data_start = text.find("* Data start");
  const std::string_view header =
      text.substr(0, data_start == std::string_view::npos ? 0 : data_start);
  const auto header_lines =
      static_cast<std::size_t>(std::count(header.begin(), header.end(), '\n'));
  text.remove_prefix(header.size());

  const bool decimal_commas = has_decimal_commas(text);
  // A list in brackets, as Python and MATLAB print one, may wrap anywhere.
  const bool is_one_list =
      trim(text).starts_with('[') && std::count(text.begin(), text.end(), '[') == 1;
  Taps taps{{rate}};
  std::size_t rows = 0;
  std::size_t width = 0;
  for_each_line(text, [&](std::string_view line, std::size_t number) {
    const std::vector<std::string> words = words_of(line, decimal_commas);
    if (words.empty() || (rows == 0 && is_heading(words))) return;
    for (const std::string& word : words) {
      const auto tap = static_cast<float>(parse_number(word).value_or(NAN));
      if (!std::isfinite(tap))
        throw std::runtime_error(
            fmt::format("line {}: {} is no number", header_lines + number, quote(word)));
      taps.samples.push_back(tap);
    }
    if (rows == 0 && words.size() > 1 && words[0] == "0" && words[1] == "1")
      taps.flaw =
          "starts with 0 and 1, which are taken for taps; if they number the columns, remove them";
    if (rows++ == 0) width = words.size();
    if (words.size() == width || is_one_list) return;
    throw std::runtime_error(fmt::format("line {} has {}, and those before it have {}",
                                         header_lines + number, count_of(words.size(), "number"),
                                         width));
  });
  if (rows == 0) throw std::runtime_error("it is not audio, and its text has no line of numbers");
  if (rows > 1 && !is_one_list) {
    if (width > limits::channels || looks_transposed(rows, width)) {
      throw std::runtime_error(
          fmt::format("it has {} of {} numbers, which looks transposed: each response is a column",
                      count_of(rows, "row"), width));
    }
    taps.format.channels = static_cast<std::uint32_t>(width);
  }
  refuse_an_axis(taps);
  ScaleWatch scale(taps.format);
  scale.add(taps.samples, peak(taps.samples));
  if (taps.flaw.empty()) taps.flaw = scale.flaw();
  if (!header.empty()) take_rew_header(header, taps);
  return taps;
}

}  // namespace earflow
