#include "support/browser.hpp"

#include <unistd.h>

#include <nlohmann/json.hpp>

namespace earflow::test {

struct Browser::Driver {
  using Json = nlohmann::json;

  explicit Driver(const Folder& folder)
      : process(folder, "HOME=" + home.path() + " exec chromedriver --port=0 >&2") {
    const std::string greeting = "successfully on port ";
    process.wait_for(greeting);
    const std::string told = process.err();
    address = "http://127.0.0.1:" +
              std::to_string(std::stoi(told.substr(told.find(greeting) + greeting.size()))) +
              "/session";
  }

  Json post(const std::string& path, const Json& body) const {
    write_file(home / "body.json", body.dump());
    Json value = Json::parse(
        shell(home, "curl -s --noproxy '*' -d @body.json " + address + path).out)["value"];
    if (value.is_object() && value.contains("error"))
      throw std::runtime_error(path + ": " + value["message"].dump());
    return value;
  }

  std::string element(const std::string& selector) const {
    return "/element/" + post("/element", {{"using", "css selector"}, {"value", selector}})
                             .front()
                             .get<std::string>();
  }

  Folder home;
  Process process;
  std::string address;
};

Browser::Browser(const Folder& folder, const std::string& url)
    : driver_(std::make_unique<Driver>(folder)) {
  Driver::Json options{
      {"args",
       {"--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
        "--disable-background-networking", "--disable-component-update", "--disable-sync",
        "--window-size=1366,900", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--user-data-dir=" + driver_->home / "profile"}},
      {"prefs",
       {{"download.default_directory", folder.path()},
        {"profile.default_content_setting_values.automatic_downloads", 1}}}};
  if (geteuid() == 0) options["args"].push_back("--no-sandbox");
  const Driver::Json wanted{{"goog:chromeOptions", options},
                            {"goog:loggingPrefs", {{"browser", "SEVERE"}}},
                            {"timeouts", {{"implicit", 30000}}}};
  driver_->address +=
      "/" + driver_->post("", {{"capabilities", {{"alwaysMatch", wanted}}}})["sessionId"]
                .get<std::string>();
  open(url);
}

void Browser::open(const std::string& url) { driver_->post("/url", {{"url", url}}); }

std::string Browser::errors() {
  const Driver::Json entries = driver_->post("/se/log", {{"type", "browser"}});
  return entries.empty() ? "" : entries.dump();
}

Browser::~Browser() { shell(driver_->home, "curl -s --noproxy '*' -X DELETE " + driver_->address); }

std::string Browser::evaluate(const std::string& expression) {
  const std::string script =
      "const $ = (s) => document.querySelector(s); return String(" + expression + ");";
  return driver_->post("/execute/sync", {{"script", script}, {"args", Driver::Json::array()}});
}

bool Browser::sees(const std::string& expression) {
  return eventually([&] { return evaluate("Boolean(" + expression + ")") == "true"; }, 60);
}

void Browser::click(const std::string& element) {
  driver_->post(driver_->element(element) + "/click", Driver::Json::object());
}

void Browser::type(const std::string& element, const std::string& keys) {
  driver_->post(driver_->element(element) + "/value", {{"text", keys}});
}

std::string served_url(Process& earflow) {
  earflow.wait_for("http://");
  const std::string told = earflow.err();
  const std::size_t start = told.find("http://");
  return told.substr(start, told.find('/', start + 7) + 1 - start);
}

}  // namespace earflow::test
