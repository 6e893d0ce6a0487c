#include "server/page_api.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "graph/inclusion.hpp"
#include "graph/loader.hpp"
#include "server/control_json.hpp"
#include "server/json_body.hpp"
#include "server/page_files.hpp"
#include "server/page_state.hpp"
#include "views/json_views.hpp"

namespace earflow::app {
namespace {

std::string text_in(const Json& object, const char* key) {
  return object.contains(key) && object[key].is_string() ? object[key].get<std::string>() : "";
}

Workbench::Refusal refusal_for(const Request& request) {
  return request["anyway"] == "true" ? Workbench::Refusal::is_kept : Workbench::Refusal::throws;
}

void move_transport(Workbench& bench, const Json& wanted) {
  for (const auto& item : wanted.items()) {
    const std::string& key = item.key();
    const bool fits = key == "playing" || key == "loop" || key == "bypass" || key == "mic"
                          ? item.value().is_boolean()
                      : key == "tab" || key == "sink"
                          ? item.value().is_string()
                          : key == "position" && item.value().is_number();
    if (!fits)
      throw UsageError(
          "the transport takes playing, loop, bypass and mic as true or false, position in "
          "seconds, and sink as a name");
  }
  const Transport now = bench.playback().transport();
  const Transport next{wanted.value("playing", now.playing),
                       wanted.value("loop", now.loop),
                       wanted.value("bypass", now.bypass),
                       wanted.value("mic", now.mic),
                       std::clamp(wanted.value("position", now.position), 0.0, 1e9),
                       wanted.value("tab", now.tab)};
  if (next.mic && !bench.may_listen())
    throw UsageError("the page may use the microphone only if earflow is started with --mic");
  if (next.playing && !bench.playback().has_device() && next.tab.empty())
    throw UsageError("nothing is on a device: " + bench.playback().device_note());
  if (next.playing) bench.require_fit();
  if (wanted.contains("sink")) bench.listen_to(wanted["sink"]);
  bench.playback().set(next, wanted.contains("position"));
}

void choose_graph(Workbench& bench, const GraphMenu& menu, const Request& request) {
  const std::string name = text_in(json_object(request), "name");
  if (std::count(menu.names.begin(), menu.names.end(), name) == 0)
    throw UsageError("there is no graph " + quote(name) + " to choose" + suggest(name, menu.names));
  bench.choose(
      name, [&] { return menu.load(name); }, refusal_for(request));
}

/// A tab says which graph it means, since another tab may just have chosen a new one.
void edit(Workbench& bench, const Json& wanted) {
  if (text_in(wanted, "graph") != bench.name())
    throw UsageError("another graph has been chosen meanwhile");
  const std::string gesture = text_in(wanted, "gesture");
  if (wanted.contains("text")) {
    bench.edit_text(text_in(wanted, "base"), text_in(wanted, "text"), {gesture});
  } else if (wanted.contains("reset")) {
    reset_parameter(bench, wanted["reset"]);
  } else if (wanted.contains("close")) {
    bench.close(text_in(wanted, "close"));
  } else if (wanted.contains("values") && wanted["values"].is_object()) {
    set_parameters(bench, wanted["values"], gesture);
  } else {
    throw UsageError("an edit has a text, values, or a name to reset or close");
  }
}

/// The request's name is only a label. The server has chosen the path of the stored file.
Recording read_upload(const Request& request) {
  const std::string name = request["name"];
  return read_recording(request.file, name.empty() ? "upload" : shorten(printable(name), 200));
}

}  // namespace

void add_page_routes(HttpServer& server, Workbench& bench, const GraphMenu& menu) {
  add_page_files(server);
  const auto locked = [&](auto work) {
    return [&bench, work](const Request& request) {
      const std::lock_guard lock(bench.mutex);
      return json_reply(work(request));
    };
  };
  // For a route that changes the graph, and answers with the status.
  const auto put = [&](const char* path, auto work, std::size_t most_bytes = most_body_bytes) {
    server.put(path, taking_turns(bench, locked([&bench, work](const Request& request) {
                                    work(request);
                                    return status_json(bench);
                                  })),
               most_bytes);
  };
  server.get("/api/status", locked([&](const Request&) { return status_json(bench); }));
  server.get("/api/playback", locked([&](const Request&) { return playback_json(bench); }));
  server.get("/api/model", locked([&](const Request&) {
               return model_json(bench, menu.names, server.advice());
             }));
  server.get("/api/types", [&](const Request&) {
    const std::lock_guard lock(bench.mutex);
    NodeTypes types = types_for(bench.tuning().file());
    types.push_back(graph_node_type());
    return Reply{types_json(types)};
  });
  server.put("/api/transport", locked([&](const Request& request) {
               move_transport(bench, json_object(request));
               return status_json(bench);
             }));
  put("/api/graph", [&](const Request& request) { choose_graph(bench, menu, request); });
  put("/api/undo", [&](const Request&) { bench.step(History::Way::back); });
  put("/api/redo", [&](const Request&) { bench.step(History::Way::forth); });
  // An edit holds the text before and after, and JSON's escapes may double each.
  constexpr std::size_t most_edit_bytes = 4 * limits::graph_file_bytes;
  const auto take_edit = [&](const Request& request) { edit(bench, json_object(request)); };
  put("/api/edit", take_edit, most_edit_bytes);
  const Handler open = [&](const Request& request) {
    Recording recording = read_upload(request);
    const std::lock_guard lock(bench.mutex);
    bench.open(request["source"], std::move(recording), refusal_for(request));
    return json_reply(status_json(bench));
  };
  server.upload("/api/audio", taking_turns(bench, open), most_upload_bytes);
  server.put("/api/sound", [&](const Request& request) {
    const std::lock_guard lock(bench.mutex);
    const std::vector<float> samples = bench.playback().pull(request.body);
    // A reply cannot be empty, so it starts with how many samples follow.
    std::vector<float> reply{static_cast<float>(samples.size())};
    reply.insert(reply.end(), samples.begin(), samples.end());
    return Reply{{reinterpret_cast<const char*>(reply.data()), reply.size() * sizeof(float)},
                 "application/octet-stream"};
  });
}

}  // namespace earflow::app
