#include "offline/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "base/csv.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"
#include "system/output_file.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view first_column = "file";

/// Such as "level", "level_ch1" and "level_ch1_31.5Hz".
void add_columns(const Summary& summary, std::vector<std::string>& columns) {
  const Format& format = summary.format;
  std::vector<std::string> bands;
  for (std::size_t band = 0; band < format.bands; ++band)
    std::erase(bands.emplace_back(summary.band_name(band)), ' ');
  const bool are_alike = std::set(bands.begin(), bands.end()).size() < bands.size();
  for (std::size_t channel = 0; channel < format.channels; ++channel) {
    for (std::size_t band = 0; band < format.bands; ++band) {
      std::string& name = columns.emplace_back(summary.name);
      if (format.channels > 1) name += fmt::format("_ch{}", channel);
      if (format.bands > 1) name += "_" + (are_alike ? fmt::format("band{}", band) : bands[band]);
    }
  }
}

/// A spreadsheet would take some names for a formula, a number or a date. With ./ before it, such a
/// name is text, and is still the file's path.
std::string as_text(const std::string& file) {
  const fs::path path = fs::path(file).lexically_normal();
  const std::string extension = path.extension();
  const bool is_plain = extension.size() > 1 &&
                        std::isalpha(static_cast<unsigned char>(extension[1])) != 0 &&
                        path.string().find_first_of("=+-@'\" \t\r\n") != 0;
  return is_plain || path.is_absolute() ? path.string() : "./" + path.string();
}

}  // namespace

Table::Table(std::string path) : path_(std::move(path)) {
  if (lower_case(fs::path(path_).extension().string()) != ".csv")
    throw UsageError("a table's name must end in .csv, and " + quote(path_) + " does not");
  std::error_code reported_on_writing;
  fs::create_directories(fs::path(path_).parent_path(), reported_on_writing);
  const Journal journal(journal_path());
  can_be_shared_ = journal.is_locked();
  read(journal);
}

std::string Table::key_of(const std::string& file) const {
  return (folder_ / file).lexically_normal();
}

void Table::put(const std::string& file, Columns columns, std::string values) {
  rows_.insert_or_assign(
      key_of(file),
      Row{as_text(file), &*layouts_.insert(std::move(columns)).first, std::move(values)});
}

void Table::read(const Journal& journal) {
  rows_.clear();
  layouts_.clear();
  try {
    const Descriptor file(open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    if (!file && errno != ENOENT) throw std::runtime_error(std::strerror(errno));
    const std::optional<std::uint64_t> size = file ? file.size() : 0;
    if (!size) throw std::runtime_error("it is no plain file");
    const std::string text = file.read(*size);
    if (text.size() != *size) throw std::runtime_error("it cannot be read to its end");
    read_csv(text);
  } catch (const std::runtime_error& error) {
    throw FileError(
        path_, fmt::format("cannot go on with the table {}: {}; remove it, or give another name",
                           quote(path_), error.what()));
  }
  for (Journal::Record& record : journal.records()) {
    if (record.size() > 2 && split(record[1], ",").size() == record.size() - 2)
      put(record[0], {record.begin() + 2, record.end()}, std::move(record[1]));
  }
}

/// A spreadsheet may have saved it meanwhile.
void Table::read_csv(std::string_view text) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  if (text.starts_with(byte_order_mark)) text.remove_prefix(byte_order_mark.size());
  if (text.empty()) return;
  const Columns heading = take_csv_record(text);
  if (heading[0] != first_column)
    throw std::runtime_error("it does not start with the column 'file' and a comma");
  if (std::set(heading.begin(), heading.end()).size() < heading.size())
    throw std::runtime_error("two columns have one name");
  for (std::size_t row = 2; !text.empty(); ++row) {
    const std::vector<std::string> fields = take_csv_record(text);
    if (fields.size() == 1 && trim(fields[0]).empty()) continue;
    if (fields.size() != heading.size())
      throw std::runtime_error(fmt::format("row {} has {}, and the heading {}", row,
                                           count_of(fields.size(), "field"), heading.size()));
    Columns columns;
    std::vector<std::string_view> values;
    for (std::size_t i = 1; i < fields.size(); ++i) {
      if (fields[i].empty()) continue;
      if (!parse_number(fields[i]))
        throw std::runtime_error(
            fmt::format("row {} has {}, which is no number", row, quote(fields[i])));
      columns.push_back(heading[i]);
      values.emplace_back(fields[i]);
    }
    if (!values.empty())
      put(fields[0], std::move(columns), fmt::format("{}", fmt::join(values, ",")));
  }
}

bool Table::is_of(const std::vector<std::string>& sinks) const {
  const auto belongs = [](const std::string& column, const std::string& sink) {
    return column == sink || column.starts_with(sink + "_");
  };
  return std::ranges::all_of(layouts_, [&](const Columns& columns) {
    const auto has_sink = [&](const std::string& column) {
      return std::ranges::any_of(sinks,
                                 [&](const std::string& sink) { return belongs(column, sink); });
    };
    const auto has_column = [&](const std::string& sink) {
      return std::ranges::any_of(columns,
                                 [&](const std::string& column) { return belongs(column, sink); });
    };
    return std::ranges::all_of(columns, has_sink) && std::ranges::all_of(sinks, has_column);
  });
}

bool Table::has_gaps() const {
  return std::ranges::any_of(
      rows_, [&](const auto& row) { return row.second.columns != rows_.begin()->second.columns; });
}

void Table::add(const std::string& file, std::span<const Summary> summaries) {
  Columns columns;
  std::vector<std::string> values;
  for (const Summary& summary : summaries) {
    add_columns(summary, columns);
    std::ranges::transform(summary.values, std::back_inserter(values), exact_text);
  }
  std::set<std::string_view> taken{first_column};
  for (const std::string& column : columns) {
    if (!taken.insert(column).second)
      throw UsageError("the table would have two columns " + quote(column) + "; rename a sink");
  }
  Journal::Record record{file, fmt::format("{}", fmt::join(values, ","))};
  record.insert(record.end(), columns.begin(), columns.end());
  Journal(journal_path()).add(record);
  put(file, std::move(columns), std::move(record[1]));
}

std::vector<const Table::Row*> Table::sorted_rows() const {
  std::vector<const Row*> rows;
  for (const auto& [key, row] : rows_) rows.push_back(&row);
  std::ranges::sort(rows, {}, &Row::file);
  return rows;
}

void Table::write(const Journal& journal) const {
  const std::vector<const Row*> rows = sorted_rows();
  // A column that earlier rows lack goes behind the one that it follows in its own row.
  Columns heading;
  std::map<const Columns*, std::vector<std::size_t>> places;
  for (const Row* row : rows) {
    if (!places.try_emplace(row->columns).second) continue;
    auto next = heading.end();
    for (const std::string& column : *row->columns) {
      const auto known = std::ranges::find(heading, column);
      next = (known != heading.end() ? known : heading.insert(next, column)) + 1;
    }
  }
  for (auto& [columns, of_layout] : places) {
    for (const std::string& column : *columns)
      of_layout.push_back(
          static_cast<std::size_t>(std::ranges::find(heading, column) - heading.begin()));
  }

  std::string text(first_column);
  for (const std::string& column : heading) text += "," + csv_field(column);
  for (const Row* row : rows) {
    std::vector<std::string_view> cells(heading.size());
    auto place = places[row->columns].begin();
    for (const std::string_view value : split(row->values, ",")) cells[*place++] = value;
    text += fmt::format("\n{},{}", csv_field(row->file), fmt::join(cells, ","));
  }
  OutputFile file(path_);
  file.write(text + "\n");
  file.commit();
  journal.clear();
}

void Table::save() {
  const Journal journal(journal_path());
  read(journal);
  write(journal);
}

void Table::keep_only(const std::vector<std::string>& files) {
  std::set<std::string> kept;
  for (const std::string& file : files) kept.insert(key_of(file));
  const Journal journal(journal_path());
  read(journal);
  if (std::erase_if(rows_, [&](const auto& row) { return !kept.contains(row.first); }) == 0) return;
  write(journal);
  read(journal);
}

}  // namespace earflow
