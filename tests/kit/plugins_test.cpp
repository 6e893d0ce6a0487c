#include <filesystem>

#include "support/test.hpp"
#include "system/installation.hpp"

namespace {

std::string with_plugins(const std::string& paths, const std::string& node) {
  return "plugins: [" + paths + "]\n" + chain({node});
}

Outcome check_basic(const std::string& options) {
  return shell({}, fmt::format("earflow check-plugin {}/earflow_basic.so --seconds 0.2 {}",
                               installed_plugin_folder(), options));
}

}  // namespace

TEST_CASE("a plugin built against the frozen version 1 headers still works") {
  const std::string graph = "plugins: [" + build_path("tests/v1_plugin.so") + R"(]
nodes:
  in: {type: v1_source}
  half: {type: v1_halver, mode: work, gain: [3]}
  out: {type: v1_sink}
connections: [in -> half -> out])";
  const Audio input = noise(1000, 2);
  const Audio out = run(graph, input, {.block = 33});
  CHECK(out.rate == 24000);
  CHECK(out.frequencies == Series{123});
  REQUIRE(out.frames() == 499);
  CHECK(out.channel(1)[100] == static_cast<float>(3 * input.channel(1)[200]));
  CHECK(run(graph, input, {.tail = true}).frames() == 502);

  const Plan planned = plan(graph);
  CHECK(planned.sink_signal(0).format.decibels);
  CHECK(reported(planned, "half", "facts") == Series{default_block_frames, 48000, 1});
  const Parameter& gain = planned.graph().nodes[1].type->parameters[0];
  CHECK((gain.live && gain.unit == "times" && gain.control.maximum == 3 &&
         gain.frequencies == Series{123}));
  CHECK(warnings(graph) == Has{"4:45: warning: node 'half': a warning"});
  CHECK(errors(graph, {}, {.set = {"half.mode=refuse"}}) ==
        Has{"--set:1:11: error: node 'half': refused as asked"});
  CHECK(errors(graph, {}, {.set = {"half.gain=10"}}) == Has{"from -9 to 9 times"});
}

TEST_CASE("a plugin that cannot be used is named, with the cause and the node") {
  const Folder here;
  write_file(here / "text.so",
             "This is no library, though it is long enough to be taken for one at first sight.");
  for (const auto& [path, cause] :
       {std::pair{here / "gone.so", "there is no such file"},
        {here / "text.so", "it is no shared library"},
        {build_path("tests/no_entry.so"), "it does not export the entry symbol"},
        {build_path("tests/newer_abi.so"), "it needs ABI version 4"}}) {
    const std::string message = errors(with_plugins(path, "type: mine"));
    CHECK(message == Has{"test.yaml:1:11: error: cannot use plugin '" + path + "': " + cause});
    CHECK(message == Has{"unknown node type 'mine'"});
    CHECK(shell(here, "earflow check-plugin " + path).err == Has{cause});
  }
}

TEST_CASE("two plugins with one type name are an error for graphs that use it") {
  const Folder here;
  std::filesystem::copy_file(build_path("examples/dc_blocker.so"), here / "twin.so");
  const std::string both = build_path("examples/dc_blocker.so") + ", " + here / "twin.so";
  CHECK(errors(with_plugins(both, "type: dc_blocker")) ==
        Has{"'dc_blocker' is in both '" + build_path("examples/dc_blocker.so") + "' and '" +
            here / "twin.so"});
  CHECK(errors(with_plugins(both, "type: gain")).empty());
}

TEST_CASE(
    "a broken plugin in a search folder stops nobody, and the working folder is not searched") {
  const Folder here;
  write_file(here / "broken.so", "junk");
  std::filesystem::copy_file(build_path("examples/dc_blocker.so"), here / "dc.so");
  write_file(here / "g.yaml", chain({"type: dc_blocker"}));
  CHECK(shell(here, "EARFLOW_PLUGIN_PATH=. earflow check g.yaml").status == 0);
  CHECK(shell(here, "EARFLOW_PLUGIN_PATH=: earflow check g.yaml").status == 2);
  CHECK(shell(here, "earflow check g.yaml --plugin-path . --set n0.type=mine").err ==
        Has{"cannot use plugin './broken.so'"});
}

TEST_CASE("the shipped plugins and the examples pass check-plugin") {
  std::vector<std::string> libraries = files_in(installed_plugin_folder(), ".so");
  for (const char* name :
       {"examples/multiband_compressor.so", "examples/dc_blocker.so", "tests/tremolo.so",
        "examples/ducker.so", "examples/peak_meter.so", "examples/crest_meter.so"})
    libraries.push_back(build_path(name));
  REQUIRE(libraries.size() == 15);
  for (const std::string& library : libraries) {
    const Outcome outcome =
        shell({}, "earflow check-plugin " + library + (slowed_down() ? " --seconds 0.2" : ""));
    CHECK(outcome.out == Has{" 0 with faults"});
    CHECK(outcome.status == 0);
  }
}

TEST_CASE("resample keeps the rules at rates that are not whole, and with every method") {
  for (const std::string keys : {"rate=16000.5", "rate=15999.123457", "rate=1000.3",
                                 "method=polyphase", "method=linear", "method=hold"}) {
    CHECK(check_basic("--type resample --set resample." + keys).out ==
          Has{"1 type checked, 0 with faults"});
  }
}

TEST_CASE("check-plugin tries only the types that are named") {
  const std::string report = check_basic("--type sum --type gain --type sum").out;
  CHECK(report == Has{"2 types checked, 0 with faults"});
  CHECK((report == Has{"gain\n"} && report == Has{"sum\n"}));
  const Outcome misspelt = check_basic("--type gian");
  CHECK(misspelt.err == Has{"the plugin has no type 'gian'"});
  CHECK(misspelt.status == 2);
}

TEST_CASE("check-plugin finds each broken rule") {
  const std::string command = "earflow check-plugin " + build_path("tests/rule_breakers.so") +
                              " --seconds 0 --set breaker.rule=";
  for (const auto& [rule, finding] :
       {std::pair{"blocks", "block sizes    FAILED"},
        {"reset", "reset          FAILED"},
        {"finite", "FAILED: silence gives a NaN"},
        {"late", "answers an impulse only after 1 frames"},
        {"overclaim", "claims a latency of 20"},
        {"slices", "slices         FAILED: a band gets other samples"},
        {"overrun", "writes past the end"},
        {"input", "writes to an input"},
        {"allocate", "allocation     FAILED"},
        {"crash", "block sizes    FAILED: it crashed"}}) {
    const Outcome outcome = shell({}, command + rule);
    CHECK(outcome.out == Has{finding});
    CHECK(outcome.status == 1);
  }
  CHECK(shell({}, command + "none").status == 0);
  CHECK(shell({}, "earflow check-plugin --seconds 0 " + build_path("tests/plugins/test_nodes.so"))
            .out == Has{"the type has no help"});
}

TEST_CASE("check-plugin finds an understated latency, and what fails only on a long input") {
  for (const auto& [setting, finding] :
       {std::pair{"understater.how=delay", "answers an impulse only after 256 frames"},
        {"understater.how=delay_after_some",
         "latency of 100, but answers an impulse only after 356"},
        {"understater.how=filter", "symmetric, with its middle after 256"},
        {"understater.how=filter_after_some", "symmetric, with its middle after 356"},
        {"understater.how=skewed", "peaks after 256"},
        {"hoarder.how=slow", "after 3.0 s, it falls further behind than its lag"},
        {"hoarder.how=slower", "after 300.0 s"},
        {"hoarder.how=full", "its buffer is full"},
        {"hoarder.how=greedy", "counts frames before time 0"}}) {
    const Outcome outcome =
        shell({}, "earflow check-plugin " + build_path("tests/rule_breakers.so") +
                      " --seconds 2 --set " + setting);
    CHECK((outcome.status == 1 && outcome.out == Has{finding}));
  }
}

TEST_CASE("the examples do what they say") {
  const std::string folder = build_path("examples");
  CHECK(
      run(with_plugins(folder, "type: dc_blocker"), {.samples = Series(48000, 1)}).samples.back() ==
      Near{0, 1e-6});

  const std::string compressor = "plugins: [" + folder + "]\n" +
                                 read_file(source_path("examples/multiband_compressor/graph.yaml"));
  const auto level = [&](double amplitude) {
    return db(rms(slice(run(compressor, sine(1000, 9600, 48000, amplitude)).samples, 4800, 2400)));
  };
  CHECK(level(0.001) - level(0.0001) == Near{20, 0.01});
  CHECK(level(1) - level(0.1) < 12);

  CHECK(shell({}, folder + "/embedding_example").out ==
        "slider at 0 dB: peak 1.00\nslider at -12 dB: peak 0.25\n");
  CHECK(shell({}, build_path("tests/tremolo_test") + " " + build_path("tests/tremolo.so")).status ==
        0);
  for (const char* name : {"ducker", "peak_meter", "crest_meter"})
    CHECK(shell({}, fmt::format("{0}/{1}_test {0}/{1}.so", folder, name)).status == 0);
}

TEST_CASE("a user's type wins over a shipped one of its name") {
  const Audio input = noise(10);
  CHECK(run(with_plugins(build_path("tests/rule_breakers.so"), "type: delay"), input).samples ==
        input.samples);
  CHECK(
      shell({}, "earflow nodes delay --plugin-path " + build_path("tests/rule_breakers.so")).out ==
      Has{"Breaks a rule"});
}
