#include <csignal>

#include "support/audio_servers.hpp"
#include "support/test.hpp"

namespace {

/// The body, and then the status.
std::string http(const Studio& studio, const std::string& arguments) {
  return studio("curl -s --noproxy '*' --path-as-is -w '%{http_code}' " + arguments).out;
}

}  // namespace

TEST_CASE("a script reads and sets the live parameters of a graph that plays") {
  Studio studio;
  studio.start_jack();
  write_file(studio / "g.yaml", chain({"type: gain", "type: delay, ms: 1"}));
  Process live(studio, studio.command("exec earflow live g.yaml --control 0"));
  const std::string api = served_url(live) + "api/";
  CHECK(http(studio, api + "parameters") == Has{R"("value":0)"});
  CHECK(http(studio, api + R"(parameters -X PUT -d '{"n0.db": -20}')") == Has{R"("value":-20)"});
  CHECK(eventually([&] {
    return std::abs(studio.exchange_over_jack({48000, 2, 1, Series(4096, 0.5)}).samples.back() -
                    0.05) < 1e-7;
  }));
  CHECK(http(studio, api + "response") == Has{R"("magnitude_db":[-20.0,-20.0,)"});
  CHECK(http(studio, api + "meters") == Has{R"("input_peak":0.5)"});

  for (const auto& [body, message] :
       {std::pair{R"({"n0.db": 999})", "out of range"},
        {R"({"n0.db": [1, 2]})", "2 values for 1 band"},
        {R"({"n1.mss": 5})", "did you mean 'n1.ms'"},
        {R"({"n0.db": 1, "in.file": "x"})", "no request may name one"},
        {"[[[[[[[[", "nested too deeply"},
        {"db=3", "a JSON object"}}) {
    const std::string answer = http(studio, api + "parameters -X PUT -d '" + body + "'");
    CHECK(answer == Has{message});
    CHECK(answer.ends_with("400"));
  }
  CHECK(http(studio, api + "parameters") == Has{R"("value":-20)"});
  CHECK(http(studio, api + R"(parameters -X PUT -d '{"n1.ms": 5}')").ends_with("200"));
  CHECK(http(studio, api + "graph.yaml") == Has{"{type: delay, ms: 5}"});
  live.signal(SIGINT);
  CHECK(live.wait().status == 0);
}

TEST_CASE("the server keeps to this machine, its own page and its own files") {
  const Studio studio;
  Process ui(studio, studio.command("exec earflow ui equalizer --port 0 --api jack"));
  const std::string url = served_url(ui);
  const int port = std::stoi(url.substr(url.rfind(':') + 1));
  CHECK(read_file("/proc/net/tcp") == Has{fmt::format("0100007F:{:04X} 00000000:0000", port)});

  CHECK(http(studio, url).ends_with("200"));
  CHECK(http(studio, url + " -H 'Host: elsewhere.example'").ends_with("403"));
  CHECK(http(studio, url + "api/parameters -X PUT -d '{}' -H 'Origin: http://elsewhere.example'")
            .ends_with("403"));
  CHECK(http(studio, url + "api/output.wav -H 'Sec-Fetch-Site: cross-site'").ends_with("403"));
  CHECK(
      http(studio, url + "api/audio -X PUT -d x -H 'Content-Length: 999999999'").ends_with("413"));
  CHECK(
      http(studio, url + "api/audio -X PUT -d x -H 'Transfer-Encoding: chunked'").ends_with("411"));
  CHECK(http(studio, url + "../CMakeLists.txt").ends_with("404"));

  CHECK(http(studio, url + R"(api/transport -X PUT -d '{"mic": true}')") ==
        Has{"started with --mic"});
  CHECK(http(studio, url + R"(api/graph -X PUT -d '{"name": "../graphs/gfcc"}')").ends_with("400"));

  write_audio(studio / "in.wav", noise(30'000'000));  // Past 100 MiB.
  CHECK(http(studio, "-T in.wav " + url + "api/audio?name=" + studio / "planted.wav")
            .ends_with("200"));
  CHECK(studio.files() == std::vector<std::string>{"in.wav"});

  const Outcome second = studio(fmt::format("earflow ui equalizer --api jack --port {}", port));
  CHECK(second.status == 1);
  CHECK(second.err == Has{"it is in use"});
  ui.signal(SIGTERM);
  CHECK(ui.wait().status == 0);
}

TEST_CASE("pictures that fit the memory only one at a time are all drawn") {
  const Studio studio;
  write_file(studio / "g.yaml", chain({"type: gain", "type: delay, ms: 40000"}));  // 22 MiB.
  Process ui(studio,
             studio.command("exec earflow ui g.yaml --port 0 --api jack --max-memory 0.04"));
  const std::string api = served_url(ui) + "api/";
  CHECK(http(studio, api + R"(parameters -X PUT -d '{"n0.db": -20}')") == Has{R"("value":-20)"});
  CHECK(http(studio, "--parallel --parallel-immediate -o '#1.bin' '" + api +
                         "picture?node=out&tab=[1-8]'") == "200200200200200200200200");
  CHECK(http(studio, api + R"(parameters -X PUT -d '{"n1.ms": 90000}')") ==
        Has{"--max-memory raises it"});
  ui.signal(SIGTERM);
  CHECK(ui.wait().status == 0);
}

TEST_CASE("a script sets a graph's own parameters while it plays, but none that names a file") {
  Studio studio;
  studio.start_jack();
  write_file(studio / "r.txt", "1\n");
  const auto graph = [](int wait) {
    return fmt::format("# Mine.\nparameters: {{a: 0, room: r.txt, wait: {}}}\n", wait) +
           chain({"type: gain, db: $a", "type: gain, db: $(3 * a)", "type: convolver, file: $room",
                  "type: delay, ms: $wait"});
  };
  write_file(studio / "g.yaml", graph(0));
  Process live(studio, studio.command("exec earflow live g.yaml --control 0 --watch"));
  const std::string api = served_url(live) + "api/";
  const auto hears = [&](double value) {
    return eventually([&] {
      return std::abs(studio.exchange_over_jack({48000, 2, 1, Series(4096, 0.5)}).samples.back() -
                      value) < 1e-6;
    });
  };
  CHECK(http(studio, api + R"(parameters -X PUT -d '{"a": -5}')") ==
        Has{R"("feeds":["n0.db","n1.db"])"});
  CHECK(hears(0.05));
  CHECK(http(studio, api + R"(parameters -X PUT -d '{"a": 200}')").ends_with("400"));
  CHECK(http(studio, api + R"(parameters -X PUT -d '{"room": "x"}')") ==
        Has{"no request may name one"});
  write_file(studio / "g.yaml", graph(1));
  live.wait_for("fading to the new graph");
  CHECK(http(studio, api + "graph.yaml")
            .starts_with("# Mine.\nparameters: {a: -5, room: r.txt, wait: 1}"));
  CHECK(http(studio, api + R"(reset -X PUT -d '{"name": "a"}')").ends_with("200"));
  CHECK(hears(0.5));
  live.signal(SIGINT);
  CHECK(live.wait().status == 0);
}

TEST_CASE("a script's refused graph or recording changes nothing, unless it asks for it anyway") {
  const Studio studio;
  write_audio(studio / "phone.wav", sine(1000, 4000, 8000, 0.1));
  Process ui(studio, studio.command("exec earflow ui envelope -i phone.wav --port 0 --api jack"));
  const std::string api = served_url(ui) + "api/";
  const std::string choose = R"( -X PUT -d '{"name": "vocoder"}')";
  CHECK(http(studio, api + "graph" + choose).ends_with("400"));
  CHECK(http(studio, api + "status") == Has{R"("graph":"envelope")"});
  CHECK(http(studio, api + "graph?anyway=true" + choose).ends_with("200"));
  CHECK(http(studio, api + "output.wav") == Has{"does not take its recording"});
  CHECK(http(studio, api + R"(parameters -X PUT -d '{"high": 3000}')").ends_with("200"));
  CHECK(http(studio, api + "spectrogram") == Has{R"("seconds":0.5,"low_hz":8.0,"high_hz":4000.0)"});
  CHECK(http(studio, api + "undo -X PUT -d {}").ends_with("200"));
  CHECK(http(studio, api + "model") == Has{R"("can_undo":false,"can_redo":true)"});
  CHECK(http(studio, api + "redo -X PUT -d {}").ends_with("200"));
  CHECK(http(studio, api + "graph.yaml") == Has{"high:  3000"});
  CHECK(ui.interrupt().status == 0);
}

TEST_CASE("the page's own routes take any text, and refuse what makes no sense") {
  const Studio studio;
  write_file(studio / "g.yaml", chain({"type: gain"}));
  write_audio(studio / "in.wav", noise(8000, 2, 16000));
  Process ui(studio, studio.command("exec earflow ui g.yaml -i in.wav --port 0 --api jack"));
  const std::string api = served_url(ui) + "api/";
  const auto edit = [&](const std::string& what) {
    return http(studio, api + R"(edit -X PUT -d '{"graph": "g", )" + what + "}'");
  };
  for (const char* text : {"", "[", "3", "nodes: {}", "a: \\u0000", "nodes: {in: {type: sink}}"}) {
    CHECK(edit(fmt::format(R"("base": "", "text": "{}")", text)).ends_with("200"));
    CHECK(edit(R"("values": {"n0.db": -6})").ends_with("200"));
    CHECK(http(studio, api + "graph.yaml") == Has{"{type: gain, db: -6}"});
  }
  CHECK(http(studio, api + "model") == Has{R"("errors":[{"message":)"});
  CHECK(edit(R"("graph": "other", "values": {})") == Has{"chosen meanwhile"});
  CHECK(edit(R"("values": 3)").ends_with("400"));
  for (const char* query : {"picture?node=n0&channel=2", "picture?node=x",
                            "picture?node=in&from=-1", "summaries", "summaries?node=n0"})
    CHECK(http(studio, "'" + api + query + "'").ends_with("400"));
  for (const char* query : {"from=0.2&to=0.3&channel=1", "from=9", "from=0.3&to=0.1", "to=1e300"})
    CHECK(http(studio, "-o picture '" + api + "picture?node=n0&" + query + "'") == "200");
  CHECK(http(studio, "-T in.wav " + api + "audio?source=n0") == Has{"has no source 'n0'"});
  CHECK(ui.interrupt().status == 0);
}
