#include "server/http_server.hpp"

#include <fmt/format.h>
#include <httplib.h>

#include <atomic>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "system/connection.hpp"
#include "system/descriptor.hpp"
#include "system/output_file.hpp"
#include "system/scratch_folder.hpp"

namespace earflow::app {
namespace {

constexpr const char* loopback = "127.0.0.1";

void refuse(httplib::Response& response, int status, const std::string& message) {
  std::string escaped;
  for (const char c : printable(message)) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped += c;
  }
  response.status = status;
  response.set_content(R"({"error": ")" + escaped + "\"}\n", "application/json");
}

void send_file(const Reply& reply, httplib::Response& response) {
  const auto file =
      std::make_shared<const Descriptor>(open(reply.file.c_str(), O_RDONLY | O_CLOEXEC));
  if (!*file) throw std::runtime_error(std::strerror(errno));
  response.set_content_provider(
      file->size().value_or(0), reply.type,
      [file](std::size_t offset, std::size_t length, httplib::DataSink& sink) {
        const std::string bytes = file->read_at(offset, std::min<std::size_t>(length, 1 << 18));
        return !bytes.empty() && sink.write(bytes.data(), bytes.size());
      });
}

/// Passes the body to `take`, piece by piece.
void read_body(const httplib::ContentReader& read,
               const std::function<void(std::string_view)>& take) {
  const bool is_whole = read([&](const char* data, std::size_t size) {
    take({data, size});
    return true;
  });
  if (!is_whole) throw UsageError("the body was cut short");
}

void answer(const httplib::Request& from, httplib::Response& response, WayOut way_out,
            const std::atomic<bool>& is_closing, const std::function<Reply(Request&)>& handler) {
  try {
    OpenConnection connection(from.local_port, from.remote_port);
    Request request{{from.params.begin(), from.params.end()}, "", "", [&] {
                      return is_closing || connection.is_deserted();
                    }};
    Reply reply = handler(request);
    if (!reply.file.empty()) return send_file(reply, response);
    // A body is sent through a provider, which httplib does not compress. Compressing would take
    // longer than sending.
    const auto bytes = std::make_shared<const std::string>(std::move(reply.body));
    response.set_content_provider(
        bytes->size(), reply.type,
        [bytes](std::size_t offset, std::size_t length, httplib::DataSink& sink) {
          return offset <= bytes->size() && length <= bytes->size() - offset &&
                 sink.write(bytes->data() + offset, length);
        });
  } catch (const GraphError& error) {
    std::vector<std::string> messages;
    for (const Diagnostic& diagnostic : error.diagnostics()) {
      if (diagnostic.is_error) messages.push_back(explain(diagnostic, way_out).message);
    }
    refuse(response, 400, join(messages, "; "));
  } catch (const UsageError& error) {
    refuse(response, 400, explain(error, way_out));
  } catch (const std::exception& error) {
    refuse(response, 500, explain(error, way_out));
  }
}

}  // namespace

struct HttpServer::State {
  /// Whether a Host or an Origin names this server. A foreign page can make its own name resolve to
  /// this machine, so any other name is refused.
  bool is_own(const std::string& address, const std::string& scheme) const {
    return address == fmt::format("{}{}:{}", scheme, loopback, port) ||
           address == fmt::format("{}localhost:{}", scheme, port);
  }

  /// Runs before any of a body is read.
  void screen(const httplib::Request& request, httplib::Response& response) const {
    const bool foreign_page =
        (request.has_header("Origin") && !is_own(request.get_header_value("Origin"), "http://")) ||
        (request.get_header_value("Sec-Fetch-Site").ends_with("-site") && request.path != "/");
    if (!is_own(lower_case(request.get_header_value("Host")), "") || foreign_page) {
      return refuse(response, 403,
                    "this server answers only its own page, and programs on this machine");
    }
    if (request.method == "GET" || request.method == "HEAD") return;
    const auto limit = limits.find(request.path);
    if (request.method != "PUT" || limit == limits.end())
      return refuse(response, 405,
                    limit != limits.end() ? "this route takes PUT; see docs/ui.md"
                                          : "this is not allowed here; see docs/ui.md");
    const std::optional<double> length = parse_number(request.get_header_value("Content-Length"));
    if (!length || *length < 0 || request.has_header("Transfer-Encoding") ||
        request.has_header("Content-Encoding") || request.is_multipart_form_data()) {
      return refuse(response, 411, "send the body as it is, with a Content-Length");
    }
    if (*length > static_cast<double>(limit->second)) {
      refuse(response, 413,
             "the body is over the limit of " + byte_size(static_cast<double>(limit->second)));
    }
  }

  httplib::Server server;
  int port = 0;
  std::map<std::string, std::size_t> limits;
  std::atomic<bool> is_closing = false;
  std::thread thread;
};

HttpServer::HttpServer(int port, WayOut way_out)
    : state_(std::make_unique<State>()), way_out_(way_out) {
  httplib::Server& server = state_->server;
  // httplib's own choice, SO_REUSEPORT, would let a second server share the port unnoticed.
  server.set_socket_options([](socket_t socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  // httplib's eight threads could all be at long downloads, and leave none for a short answer.
  server.new_task_queue = [] { return new httplib::ThreadPool(32); };
  // One request for each connection. Otherwise the unread body of a refused request would be taken
  // for the next request.
  server.set_keep_alive_max_count(1);
  server.set_keep_alive_timeout(1);
  // Each route has its own limit. httplib's, from version 0.31 on, would be 100 MiB for all.
  server.set_payload_max_length(SIZE_MAX);
  server.set_default_headers(
      {{"Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cache-Control", "no-store"}});
  server.set_pre_routing_handler(
      [this](const httplib::Request& request, httplib::Response& response) {
        state_->screen(request, response);
        return response.status > 0 ? httplib::Server::HandlerResponse::Handled
                                   : httplib::Server::HandlerResponse::Unhandled;
      });
  server.set_error_handler([](const httplib::Request&, httplib::Response& response) {
    if (response.status == 404) refuse(response, 404, "there is nothing at this path");
  });

  state_->port = port == 0                             ? server.bind_to_any_port(loopback)
                 : server.bind_to_port(loopback, port) ? port
                                                       : -1;
  if (state_->port < 0) {
    throw std::runtime_error(fmt::format(
        "cannot listen on port {}: it is in use or not allowed; give another, or 0 for any", port));
  }
}

HttpServer::~HttpServer() {
  if (!state_->thread.joinable()) return;
  state_->is_closing = true;
  state_->server.stop();
  state_->thread.join();
}

void HttpServer::get(const std::string& path, const Handler& handler) {
  state_->server.Get(path,
                     [this, handler](const httplib::Request& request, httplib::Response& response) {
                       answer(request, response, way_out_, state_->is_closing, handler);
                     });
}

void HttpServer::put(const std::string& path, const Handler& handler, std::size_t most_bytes) {
  state_->limits[path] = most_bytes;
  state_->server.Put(path,
                     [this, handler](const httplib::Request& from, httplib::Response& response,
                                     const httplib::ContentReader& read) {
                       answer(from, response, way_out_, state_->is_closing, [&](Request& request) {
                         read_body(read, [&](std::string_view bytes) { request.body += bytes; });
                         return handler(request);
                       });
                     });
}

void HttpServer::upload(const std::string& path, const Handler& handler, std::size_t most_bytes) {
  state_->limits[path] = most_bytes;
  state_->server.Put(path,
                     [this, handler](const httplib::Request& from, httplib::Response& response,
                                     const httplib::ContentReader& read) {
                       answer(from, response, way_out_, state_->is_closing, [&](Request& request) {
                         const ScratchFolder folder;
                         OutputFile file(folder / "upload");
                         read_body(read, [&](std::string_view bytes) { file.write(bytes); });
                         file.commit();
                         request.file = file.path();
                         return handler(request);
                       });
                     });
}

void HttpServer::start() {
  state_->thread = std::thread([this] { state_->server.listen_after_bind(); });
  // Stopping a server that does not run yet would be ignored.
  while (!state_->server.is_running()) std::this_thread::yield();
}

std::string HttpServer::url() const { return fmt::format("http://{}:{}/", loopback, state_->port); }

}  // namespace earflow::app
