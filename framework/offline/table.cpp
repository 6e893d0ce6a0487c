#include "offline/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "base/csv.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"
#include "system/file_label.hpp"
#include "system/output_file.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view first_column = "file";

// The journal's records are {"method", TEXT}, {"drop", FILE} and {"row", FILE, VALUES, COLUMN...}.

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

/// Whether each column belongs to one of the sinks, and each sink has a column.
bool are_of(const std::vector<std::string>& columns, const std::vector<std::string>& sinks) {
  std::vector<bool> is_found(sinks.size());
  for (const std::string& column : columns) {
    bool has_sink = false;
    for (std::size_t i = 0; i < sinks.size(); ++i) {
      if (column == sinks[i] || column.starts_with(sinks[i] + "_")) is_found[i] = has_sink = true;
    }
    if (!has_sink) return false;
  }
  return std::count(is_found.begin(), is_found.end(), false) == 0;
}

/// A spreadsheet would take some names for a formula, a number or a date. With ./ before it, such a
/// name is text, and is still the file's path.
std::string as_spreadsheet_text(const std::string& file) {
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
  rows_.insert_or_assign(key_of(file),
                         Row{as_spreadsheet_text(file), &*layouts_.insert(std::move(columns)).first,
                             std::move(values)});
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
    method_ = read_label(file);
  } catch (const std::runtime_error& error) {
    throw FileError(
        path_, fmt::format("cannot go on with the table {}: {}; remove it, or give another name",
                           quote(path_), error.what()));
  }
  for (Journal::Record& record : journal.records()) {
    if (record.size() < 2) continue;
    if (record[0] == "method") method_ = record[1];
    if (record[0] == "drop") rows_.erase(key_of(record[1]));
    if (record[0] == "row" && record.size() > 3 &&
        split(record[2], ",").size() == record.size() - 3)
      put(record[1], {record.begin() + 3, record.end()}, std::move(record[2]));
  }
}

/// Also takes the file as a spreadsheet saves it: with a byte order mark, or with blank lines.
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
  std::set<const Columns*> used;
  for (const auto& [key, row] : rows_) used.insert(row.columns);
  return std::ranges::all_of(used, [&](const Columns* columns) { return are_of(*columns, sinks); });
}

bool Table::has_gaps() const {
  return std::ranges::any_of(
      rows_, [&](const auto& row) { return row.second.columns != rows_.begin()->second.columns; });
}

void Table::start(const std::vector<std::string>& sinks, const std::string& method, bool force) {
  const Journal journal(journal_path());
  read(journal);
  const char* misfit = !is_of(sinks) ? "has other columns than this graph gives"
                       : !rows_.empty() && !method_.empty() && method_ != method
                           ? "was made with another graph or other values"
                           : nullptr;
  if (misfit != nullptr && !force)
    throw UsageError(fmt::format("{} {}; add --force to replace it, or give another name",
                                 quote(path_), misfit));
  if (misfit != nullptr) {
    for (const auto& [key, row] : std::exchange(rows_, {})) journal.add({"drop", row.file});
  }
  if (std::exchange(method_, method) != method) journal.add({"method", method});
}

void Table::drop(const std::vector<std::string>& files) {
  const Journal journal(journal_path());
  for (const std::string& file : files) {
    if (rows_.erase(key_of(file)) > 0) journal.add({"drop", file});
  }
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
  Journal::Record record{"row", file, fmt::format("{}", fmt::join(values, ","))};
  record.insert(record.end(), columns.begin(), columns.end());
  Journal(journal_path()).add(record);
  put(file, std::move(columns), std::move(record[2]));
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
  try_to_label(file.descriptor(), method_);
  file.commit();
  journal.clear();
}

void Table::save() {
  const Journal journal(journal_path());
  read(journal);
  write(journal);
}

}  // namespace earflow
