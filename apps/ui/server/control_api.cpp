#include "server/control_api.hpp"

#include "analysis/response.hpp"
#include "graph/saving.hpp"
#include "server/control_json.hpp"
#include "server/json_body.hpp"
#include "views/json.hpp"
#include "views/json_views.hpp"

namespace earflow::app {
namespace {

Json live_parameters(const Plan& plan) {
  Json::object_t all;
  for_each_setting(plan.graph(), [&](const std::string& name, const Setting& setting) {
    // A path is left out even if it is live: no request may name a file.
    if (!setting.parameter.live || setting.parameter.kind == Kind::file) return;
    Json json = control_json(plan, setting);
    const std::vector<double> centres = json.value("frequencies", std::vector<double>{});
    if (!setting.argument.curve_hz.empty() && !centres.empty())
      json["value"] = along_curve(setting.parameter, setting.argument, centres).numbers;
    all.emplace_back(name, std::move(json));
  });
  return all;
}

}  // namespace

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
               return Reply{graph_text(controlled.tuning().graph()), "application/yaml"};
             }));
  server.get("/api/parameters", locked([&](const Request&) {
               return json_reply(live_parameters(controlled.plan()));
             }));
  const Handler set = locked([&](const Request& request) {
    set_parameters(controlled, json_object(request));
    return json_reply(live_parameters(controlled.plan()));
  });
  const Handler reset = locked([&](const Request& request) {
    reset_parameter(controlled, json_object(request).value("name", Json()));
    return json_reply(live_parameters(controlled.plan()));
  });
  server.put("/api/parameters", taking_turns(controlled, set));
  server.put("/api/reset", taking_turns(controlled, reset));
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
               Plan plan = controlled.plan();
               lock.unlock();
               Runner runner(std::move(plan), {});
               const Response response = measure_response(runner, {.points = curve_points});
               return json_reply(curves_json(runner.plan(), response));
             }));
}

}  // namespace earflow::app
