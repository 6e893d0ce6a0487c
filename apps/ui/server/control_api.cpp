#include "server/control_api.hpp"

#include "analysis/response.hpp"
#include "base/text.hpp"
#include "graph/graph_text.hpp"
#include "server/control_views.hpp"
#include "server/json_body.hpp"
#include "views/json.hpp"
#include "views/json_views.hpp"
#include "views/response_views.hpp"

namespace earflow::app {
namespace {

/// By NODE.PARAM. A path is left out even if it is live: no request may name a file.
Json live_parameters(const Plan& plan) {
  Json all = Json::object();
  for (std::size_t index = 0; index < plan.graph().nodes.size(); ++index) {
    const GraphNode& node = plan.graph().nodes[index];
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
      const Parameter& parameter = node.type->parameters[i];
      if (!parameter.live || parameter.kind == Kind::file) continue;
      Json& json = all[node.name + "." + parameter.name] = control_json(plan, index, i);
      if (!node.arguments[i].curve_hz.empty())
        json["value"] = along_curve(parameter, node.arguments[i],
                                    plan.node(index).instance->centres_of(parameter))
                            .numbers;
    }
  }
  return all;
}

void set_parameters(Controlled& controlled, const Json& wanted) {
  const Graph& graph = controlled.plan().graph();
  std::vector<std::string> known;
  std::vector<std::string> paths;
  for (const GraphNode& node : graph.nodes) {
    for (const Parameter& parameter : node.type->parameters)
      (parameter.kind == Kind::file ? paths : known).push_back(node.name + "." + parameter.name);
  }
  std::vector<std::string> assignments;
  std::string what;
  for (const auto& item : wanted.items()) {
    if (std::count(paths.begin(), paths.end(), item.key()) > 0)
      throw UsageError(quote(item.key()) + " is a path, and no request may name one");
    if (std::count(known.begin(), known.end(), item.key()) == 0)
      throw UsageError(quote(item.key()) + " is no parameter" +
                       suggest(item.key(), known, "the parameters are"));
    assignments.push_back(item.key() + "=" + item.value().dump());  // JSON is YAML.
    what += item.key() + " ";
  }
  if (!assignments.empty()) controlled.change_to(with_values(graph, assignments), what);
}

Json measured_response(const GraphCopy& copy) {
  Engine engine(copy.plan(), {});
  return curves_json(engine.plan(), measure_response(engine, {.points = 600}));
}

}  // namespace

Json control_json(const Plan& plan, std::size_t node, std::size_t parameter) {
  const GraphNode& declared = plan.graph().nodes[node];
  const Parameter& described = declared.type->parameters[parameter];
  Json json = parameter_json(described);
  json["value"] = argument_json(described, declared.arguments[parameter]);
  if (described.shape != Shape::per_band) return json;
  const std::vector<Signal>& outputs = plan.node(node).outputs;
  const Format& format =
      outputs.empty() ? plan.signal(declared.inputs[0]).format : outputs[0].format;
  const std::vector<double> centres = plan.node(node).instance->centres_of(described);
  json["bands"] = centres.empty() ? format.bands : centres.size();
  json["frequencies"] = centres;
  return json;
}

Json curves_json(const Plan& plan, const Response& response) {
  Json curves = Json::array();
  for (const BandResponse& band : response.bands) {
    std::vector<double> rounded = band.magnitude_db;
    for (double& db : rounded) db = std::round(1000 * db) / 1000;
    curves.push_back({{"name", curve_name(plan, band)}, {"magnitude_db", rounded}});
  }
  return {{"frequencies", response.frequencies}, {"curves", curves}};
}

void Controlled::note(const Meters& meters) {
  const Meters held = std::exchange(meters_, meters);
  meters_.input_peak = std::max(meters.input_peak, held.input_peak);
  meters_.load = std::max(meters.load, held.load);
  for (std::size_t c = 0; c < std::min(meters.output_peaks.size(), held.output_peaks.size()); ++c) {
    meters_.output_peaks[c] = std::max(meters.output_peaks[c], held.output_peaks[c]);
  }
}

Meters Controlled::take_meters() {
  Meters taken = meters_;
  meters_.input_peak = meters_.load = 0;
  std::fill(meters_.output_peaks.begin(), meters_.output_peaks.end(), 0.0F);
  return taken;
}

GraphCopy::GraphCopy(const Plan& plan)
    : graph(plan.graph()),
      options{.facilities = plan.facilities(), .rate_without_sources = plan.clock().rate} {
  for (std::size_t i = 0; i < graph.sources.size(); ++i) sources.push_back(plan.source_format(i));
}

Plan GraphCopy::plan() const {
  Diagnostics ignored;
  return {graph, sources, options, ignored};
}

Handler taking_turns(const Controlled& controlled, Handler handler) {
  return
      [budget = controlled.plan().budget(), handler = std::move(handler)](const Request& request) {
        Reply reply;
        budget->take_turns([&](bool /*is_alone*/) { reply = handler(request); });
        return reply;
      };
}

void add_control_routes(HttpServer& server, Controlled& controlled) {
  const auto locked = [&](auto work) {
    return [&controlled, work](const Request& request) -> Reply {
      const std::lock_guard lock(controlled.mutex);
      return work(request);
    };
  };
  server.get("/api/graph",
             locked([&](const Request&) { return Reply{plan_json(controlled.plan())}; }));
  server.get("/api/graph.yaml", locked([&](const Request&) {
               return Reply{graph_text(controlled.plan().graph()), "application/yaml"};
             }));
  server.get("/api/parameters", locked([&](const Request&) {
               return json_reply(live_parameters(controlled.plan()));
             }));
  const Handler set = locked([&](const Request& request) {
    set_parameters(controlled, json_object(request));
    return json_reply(live_parameters(controlled.plan()));
  });
  server.put("/api/parameters", taking_turns(controlled, set));
  server.get("/api/meters", locked([&](const Request&) {
               const Meters meters = controlled.take_meters();
               return json_reply({{"frames", meters.frames},
                                  {"input_peak", meters.input_peak},
                                  {"output_peaks", meters.output_peaks},
                                  {"load", meters.load},
                                  {"xruns", meters.xruns},
                                  {"clipped", meters.clipped},
                                  {"not_finite", meters.not_finite}});
             }));
  server.get("/api/response", taking_turns(controlled, [&](const Request&) {
               std::unique_lock lock(controlled.mutex);
               const GraphCopy copy(controlled.plan());
               lock.unlock();
               return json_reply(measured_response(copy));
             }));
}

}  // namespace earflow::app
