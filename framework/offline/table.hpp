#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "offline/summaries.hpp"
#include "system/journal.hpp"

namespace earflow {

/// A CSV file with a row of summaries for each input file, in the order of their names.
///
/// Each change goes at once into the journal PATH.partial, so it outlives a kill. Only `save`
/// touches the table, and empties the journal. Several processes may work on one table. For one
/// thread at a time.
class Table {
 public:
  /// Reads the rows that there are. Throws an Error if the file is no such table.
  explicit Table(std::string path);
  Table(const Table&) = delete;
  Table(Table&&) = default;

  const std::string& path() const { return path_; }
  /// Whether other processes wait while this one changes it.
  bool can_be_shared() const { return can_be_shared_; }

  /// Whether the rows are those of a graph with just these summaries.
  bool is_of(const std::vector<std::string>& sinks) const;
  bool has(const std::string& file) const { return rows_.contains(key_of(file)); }
  /// Whether some rows have columns that others lack.
  bool has_gaps() const;

  /// Says what the rows will be made by: a graph with these summaries, and a `method` that
  /// stands for its values (see `method_of`). If the table has rows from another graph or method,
  /// this throws a UsageError or, with `force`, drops them.
  void start(const std::vector<std::string>& sinks, const std::string& method, bool force);
  void drop(const std::vector<std::string>& files);
  /// Replaces any row that the file has.
  void add(const std::string& file, std::span<const Summary> summaries);
  void save();

 private:
  using Columns = std::vector<std::string>;
  struct Row {
    std::string file;
    const Columns* columns;  // In `layouts_`.
    std::string values;      // With commas between them.
  };

  /// The absolute path, so that "a.wav" and "./a.wav" have one row.
  std::string key_of(const std::string& file) const;
  std::string journal_path() const { return path_ + ".partial"; }
  void put(const std::string& file, Columns columns, std::string values);
  void read(const Journal& journal);
  void read_csv(std::string_view text);
  void write(const Journal& journal) const;
  std::vector<const Row*> sorted_rows() const;

  std::string path_;
  std::filesystem::path folder_ = std::filesystem::current_path();
  bool can_be_shared_ = false;
  std::string method_;
  std::set<Columns> layouts_;        // Each list of columns once, for the rows to share.
  std::map<std::string, Row> rows_;  // By `key_of` their file.
};

}  // namespace earflow
