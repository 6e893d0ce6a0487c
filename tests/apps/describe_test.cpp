// The commands that print what a graph or a node type is.
#include <nlohmann/json.hpp>

#include "support/test.hpp"

using nlohmann::json;

TEST_CASE("check is quiet about a sound graph, and exits with 2 for a wrong one") {
  const Folder here;
  CHECK(shell(here, "earflow check subband_gain").out ==
        "subband_gain: ok, 5 nodes for 48000 Hz, 1 channel\n");
  write_file(here / "swap.yaml", chain({"type: select, channels: [1, 0]"}));
  CHECK(shell(here, "earflow check swap.yaml").out == Has{"2 channels"});

  const Outcome outcome = shell(here, "earflow check swap.yaml --channels 1");
  CHECK(outcome.status == 2);
  CHECK(outcome.out.empty());
  CHECK(outcome.err.starts_with("swap.yaml:3:32: error: "));
}

TEST_CASE("inspect gives formats, parameters and reports as JSON") {
  const json graph =
      json::parse(shell({}, "earflow inspect subband_gain --json --rate 16000 --channels 2").out);
  CHECK(graph["latency"] == 0);
  const json& bank = graph["nodes"]["bank"];
  CHECK(bank["type"] == "gammatone_bank");
  CHECK(bank["parameters"]["order"] == 4);
  CHECK(bank["report"]["bandwidth"] == 1.019);
  CHECK(bank["outputs"]["out"]["rate"] == 16000);
  CHECK(bank["outputs"]["out"]["channels"] == 2);
  CHECK(bank["outputs"]["out"]["bands"] == 32);
  CHECK(bank["outputs"]["out"]["frequencies"][31] == 7200);
  CHECK(graph["nodes"]["mix"]["outputs"]["out"]["bands"] == 1);
}

TEST_CASE("inspect's text and DOT show the wiring, and a description stays text") {
  const Folder here;
  write_file(here / "g.yaml",
             "description: 'a \"b\" \\N &lt;'\n" + chain({"type: gammatone_bank"}));
  CHECK(shell(here, "earflow inspect g.yaml").out == Has{"64 bands from 50 to 16000 Hz"});
  const std::string dot = shell(here, "earflow inspect g.yaml --dot").out;
  CHECK(dot == Has{R"(label="a \"b\" \\N &amp;lt;")"});
  CHECK(dot == Has{R"("in" -> "n0")"});
}

TEST_CASE("nodes describes each type from the plugin's own words") {
  CHECK(shell({}, "earflow nodes").out == Has{"gammatone_bank   Splits audio"});
  CHECK(shell({}, "earflow nodes gain").out == Has{"db: a number from -300 to 300 dB"});
  CHECK(shell({}, "earflow nodes gian").err == Has{"did you mean 'gain'?"});
  CHECK(json::parse(shell({}, "earflow nodes --json").out)["gain"]["parameters"]["db"]["live"] ==
        true);
  CHECK(json::parse(shell({}, "earflow nodes --schema").out)["required"][0] == "nodes");
}

TEST_CASE("the node reference is current") {
  INFO("run ./dev docs");
  CHECK(shell({}, "EARFLOW_PLUGIN_PATH= earflow nodes --markdown").out ==
        read_file(source_path("docs/nodes.md")));
}

TEST_CASE("help has examples, and the version is printed") {
  CHECK(shell({}, "earflow --help").out == Has{"Examples:\n  earflow run gammatone"});
  CHECK(shell({}, "earflow inspect --help").out == Has{"Examples:\n  earflow inspect"});
  CHECK(shell({}, "earflow --version").out.starts_with("earflow 0."));
  CHECK(shell({}, "earflow").status == 2);
}

TEST_CASE("help and the list of nodes fit 80 columns") {
  const Outcome outcome = shell({}, R"(exec 2>&1; (earflow --help; earflow nodes
for command in $(earflow --help | sed -n '/^Commands:/,/^$/s/^  \([a-z-]*\) .*/\1/p'); do earflow $command --help; done
for type in $(earflow nodes | grep -o '^[a-z_0-9]*'); do earflow nodes $type; done) > all; wc -L < all; grep -c Usage all)");
  CHECK(outcome.out == "80\n13\n");
}

TEST_CASE("errors are in colour on a terminal, but not in a pipe or under NO_COLOR") {
  const auto on_terminal = [](const std::string& line) {
    return shell({}, "TERM=xterm NO_COLOR= script -qc '" + line + "' /dev/null").out;
  };
  CHECK(on_terminal("earflow check gone") == Has{"\x1B[1;31merror:\x1B[0m"});
  CHECK(on_terminal("earflow check car --rate 16000") == Has{"\x1B[1;33mwarning:\x1B[0m"});
  for (const char* line : {"NO_COLOR=1 earflow check gone", "earflow check gone 2>&1 | cat"})
    CHECK(on_terminal(line) == Has{": error: "});
}

TEST_CASE("users' text neither steers a terminal nor breaks an SVG") {
  const Folder here;
  // The C1 control that starts an escape sequence, a right-to-left override, and U+FFFF.
  for (const char32_t code : {0x9B, 0x202E, 0xFFFF}) {
    const std::string script = fmt::format(R"(export LC_ALL=C.UTF-8; sign=$(printf '\u{0:04x}')
printf '%s\n' 'description: "a\u{0:04x}é"' 'nodes: {{in: {{type: source}}, out: {{type: sink}}}}' \
  'connections: [in -> out]' > g.yaml
earflow response g.yaml --title "a$sign" -o r.svg && xmllint --noout r.svg || exit
for view in '' --dot --json; do earflow inspect g.yaml $view; done > all
earflow check "gone$sign" 2>> all; earflow run g.yaml -o null -i "gone$sign" 2>> all
grep -cF "$sign" all; grep -cF 'a é' all; grep -cF 'a\u{0:04x}é' all)",
                                           std::uint32_t{code});
    CHECK(shell(here, script).out == "0\n2\n1\n");
  }
}

TEST_CASE("a word that stands in for a number is shown without its unit") {
  CHECK(shell({}, "earflow inspect haspi").out == Has{"audiogram_right:       same\n"});
}
