#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "live/routing.hpp"
#include "system/file_watch.hpp"

namespace earflow {

/// What feeds each source of a session's graph: a file, or else the device.
class Sources {
 public:
  struct Options {
    std::vector<std::string> inputs;  ///< Each [NODE=]FILE.
    /// If set, no file is opened, and this makes what feeds a source. Null stands for the device.
    std::function<std::shared_ptr<LiveInput>(std::size_t source, double rate)> make_input;
    Facilities facilities;
    double rate;
    std::uint32_t block_frames;
    bool is_watched;  ///< See FileInput.
  };

  struct Source {
    std::string name;
    std::string path = {};  ///< Of the file that it plays.
    bool is_given = false;  ///< The user named the path, so it stays when the graph changes.
    /// Its own `file`, if it listens to the device in spite of that.
    std::string passed_over = {};
    double stated_rate = 0;
    FileStamp stamp = {};
    std::shared_ptr<SharedInput> file = nullptr;
  };

  Sources() = default;
  /// runner/ends.hpp says which listen to the device.
  Sources(const Graph& graph, Options options);

  /// For a new version of the graph. A file that has not changed plays on where it is. Any other
  /// starts from its beginning.
  Sources following(const Graph& graph, Diagnostics& diagnostics) const;

  /// In the graph's order.
  const std::vector<Source>& all() const { return sources_; }
  /// The names of those that listen to the device.
  std::vector<std::string> listeners() const;

 private:
  const Source* earlier_self(const Graph& graph, const std::string& name) const;
  void open(Source& source, const Source* earlier) const;

  Options options_{};
  std::vector<Source> sources_;
};

}  // namespace earflow
