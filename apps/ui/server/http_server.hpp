// A web server for this machine alone. cpp-httplib is slow to compile, so it stays behind this.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "base/errors.hpp"

namespace earflow::app {

/// The limit for a PUT whose route states no other.
inline constexpr std::size_t most_body_bytes = 1 << 20;

struct Request {
  std::map<std::string, std::string> query;
  std::string body;
  std::string file = {};  ///< For an upload, the temporary file that has the body in its place.
  /// Whether nobody waits for the answer any more. Long work asks now and then.
  std::function<bool()> is_abandoned = {};

  /// "" if the query lacks it.
  std::string operator[](const std::string& key) const {
    const auto found = query.find(key);
    return found == query.end() ? "" : found->second;
  }
};

struct Reply {
  std::string body;
  std::string type = "application/json";
  std::string file = {};  ///< If set, this is sent in place of the body. It is opened at once.
  std::shared_ptr<void> kept = {};  ///< Kept alive until `file` has been opened.
};

/// A GraphError or a UsageError from a handler becomes status 400, and any other exception 500,
/// each with the body {"error": MESSAGE}. Handlers run on several threads.
using Handler = std::function<Reply(const Request&)>;

/// Listens on the loopback address, and refuses what a foreign web page sends it.
class HttpServer {
 public:
  /// Port 0 takes any that is free. Throws std::runtime_error if the port cannot be had.
  HttpServer(int port, WayOut way_out);
  ~HttpServer();

  void get(const std::string& path, const Handler& handler);
  void put(const std::string& path, const Handler& handler,
           std::size_t most_bytes = most_body_bytes);
  /// For a large body, which is never held in memory.
  void upload(const std::string& path, const Handler& handler, std::size_t most_bytes);

  void start();
  std::string url() const;
  WayOut advice() const { return way_out_; }

 private:
  struct State;
  std::unique_ptr<State> state_;
  WayOut way_out_;
};

}  // namespace earflow::app
