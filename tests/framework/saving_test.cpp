// Editing a graph, saving it, and loading it again.
#include "graph/saving.hpp"

#include <filesystem>
#include <random>

#include "base/text.hpp"
#include "graph/loader.hpp"
#include "graph/source_text.hpp"
#include "support/test.hpp"

namespace {

Graph loaded_from(const std::string& path, const std::vector<std::string>& set = {}) {
  Diagnostics ignored;
  return load_graph(read_source(path), {read_assignments("--set", set)}, ignored);
}

/// All that a graph means, with its paths made absolute.
std::string meaning_of(const Graph& graph) {
  std::string text = graph.description + "\n";
  for_each_setting(graph, [&](const std::string& name, const Setting& setting) {
    if (!setting.argument.given) return;
    text += name + " = ";
    text +=
        setting.parameter.kind == Kind::file
            ? std::filesystem::weakly_canonical(std::filesystem::absolute(setting.argument.text))
                  .string()
            : argument_yaml(setting.parameter, setting.argument);
    text += "\n";
  });
  for (const GraphNode& node : graph.nodes) {
    text += node.name + ": " + node.type->name;
    for (const Connection& from : node.inputs)
      text += fmt::format(" {}.{}>{}", graph.nodes[from.node].name, from.output, from.input);
    text += "\n";
  }
  return text;
}

/// Writes a row of nodes in the many ways that YAML allows, with comments wherever they can stand.
class Scribe {
 public:
  explicit Scribe(std::mt19937& random) : random_(random), margin_(pick(3) + 1, ' ') {}

  std::string graph() {
    std::string text = remark_line("") + (pick(2) == 0 ? "---\n" : "");
    text += one_of({"description: 'It''s # no comment'", "description: >\n  Two # lines\n  of text",
                    "description: plain#text"}) +
            "\n";
    text += "parameters:" + remark() + "\n" + margin_ +
            one_of({"a: 1", "a: {default: 1, range: [-99, 99]}", "a:\n     default: 1"}) +
            remark() + "\n";
    text +=
        margin_ + "b:" + one_of({" 2", " {help: none}", ""}) + remark() + "\n" + remark_line("");
    text += "nodes:\n" + margin_ + "in: {type: source}\n" + margin_ +
            "n0: &first {type: gain, db: $a}" + remark() + "\n";
    std::string row = "in -> n0";
    std::string chains;
    const std::string dash = (pick(2) == 0 ? margin_ : "") + "- ";
    for (std::size_t i = 1, count = 3 + pick(4); i < count; ++i) {
      text += remark_line(margin_) + fmt::format("{}n{}:", margin_, i) + node() + remark() + "\n";
      row += fmt::format(" -> n{}", i);
      if (pick(2) == 0) continue;
      chains +=
          dash + (pick(3) == 0 ? '"' + row + '"' : row) + remark() + "\n" + remark_line(margin_);
      row = fmt::format("n{}", i);
    }
    return text + margin_ + "out: {type: sink}\nconnections:\n" + chains + dash + row + " -> out" +
           remark() + one_of({"", "\n", "\n...\n"});
  }

  std::vector<std::string> remarks;

 private:
  std::size_t pick(std::size_t count) { return random_() % count; }
  std::string one_of(const std::vector<std::string>& all) { return all[pick(all.size())]; }

  std::string remark() {
    return pick(2) == 0 ? ""
                        : "  " + remarks.emplace_back(
                                     fmt::format("# it's [no. {}]: \"ü\", {{", remarks.size()));
  }
  std::string remark_line(const std::string& margin) {
    const std::string text = remark();
    return text.empty() ? "" : margin + text.substr(2) + "\n";
  }

  std::string node() {
    const std::string inner = "\n" + margin_ + "  ";
    switch (pick(8)) {
      case 0: return " *first";
      case 1: return " {<<: *first, db: $b}";
      case 2: return " {type: graph, file: parts/amp.yaml, level: $(a + 1)}";
      case 3: return " {type: convolver, file: \"parts/r.txt\"}";
      case 4: return " {type: gain," + std::string(remark()) + inner + "db: [3]}";
      case 5: {
        const std::string first = remark() + inner + "db:" + inner + "- 4";
        return first + remark() + inner + "type: gain";
      }
      default: {
        const std::string first = remark() + inner + "type: !!str gain";
        return first + remark() + inner + "db: '5'";
      }
    }
  }

  std::mt19937& random_;
  std::string margin_;
};

/// One edit that leaves the graph sound.
Graph edited(const Graph& graph, std::mt19937& random, int number) {
  Diagnostics ignored;
  Document document = document_of(graph);
  const std::vector<Entry>& nodes = document.root().find("nodes")->entries;
  const Entry picked = nodes[random() % nodes.size()];
  const std::string& name = picked.name;
  const std::string type = picked.value.find("type")->text;
  const std::string fresh = fmt::format("new{}", number);
  const std::vector<std::string> values{"-7", "[2.5]", "null", "1e-7"};
  const std::string& value = values[random() % values.size()];
  const auto with = [&](const std::string& text) {
    return with_values(graph, read_assignments("--set", {text}), ignored);
  };
  switch (random() % 5) {
    case 0: return with(random() % 2 == 0 ? fmt::format("a={}", number) : "b=" + value);
    case 1:
      if (type == "sink") return with(name + ".file='a $b: #c, \"d\\.wav'");
      if (type == "graph") return with(name + (random() % 2 == 0 ? ".level=" : ".n0.db=") + value);
      return type == "gain" ? with(name + ".db=" + value) : graph;
    case 2:
      if (type != "sink") document.tap(name, fresh);
      break;
    case 3:
      document.add(fresh, "gain", {{"db", graph.position, {-3.0, graph.position}}});
      document.connect("in", fresh);
      document.tap(fresh, fresh + "_out");
      break;
    default:
      if (name == "in" || name == "out") break;
      document.remove(name);
      const std::size_t last =
          find_name(graph.nodes, type == "graph" ? name + ".n0" : name).value();
      for (const GraphNode& node : graph.nodes) {
        if (!node.inputs.empty() && node.inputs[0].node == last)
          document.connect("in", node.name.substr(0, node.name.find('.')));
      }
  }
  return load_graph(std::move(document), {}, ignored);
}

}  // namespace

TEST_CASE("random edits survive saving and loading, with every comment") {
  const Folder here;
  write_file(here / "parts/amp.yaml",
             "parameters: {level: 0}\n" + chain({"type: gain, db: $level"}));
  write_file(here / "parts/r.txt", "1\n");
  write_file(here / "other/$place/keep", "");
  for (unsigned seed = 0; seed < (slowed_down() ? 40 : 300); ++seed) {
    std::mt19937 random(seed);
    Scribe scribe(random);
    const std::string original = scribe.graph();
    INFO("seed ", seed, "\n", original);
    write_file(here / "g.yaml", original);
    Graph graph = loaded_from(here / "g.yaml");
    save_graph(graph, here / "g.yaml");
    REQUIRE(trim(read_file(here / "g.yaml")) == trim(original));

    for (int round = 0; round < 3; ++round) {
      for (int edit = 0; edit < 3; ++edit) graph = edited(graph, random, 3 * round + edit);
      const std::string path =
          here / std::array{"g.yaml", "other/$place/g.yaml", "parts/g.yaml"}[random() % 3];
      random() % 3 == 0 ? write_file(path, graph_text(graph)) : save_graph(graph, path);
      const std::string saved = read_file(path);
      INFO(saved);
      const Graph again = loaded_from(path);
      REQUIRE(meaning_of(again) == meaning_of(graph));
      for (const std::string& remark : scribe.remarks) REQUIRE(split(saved, remark).size() == 2);
      // It has been patched, and not laid out anew.
      REQUIRE(saved == Has{original.substr(original.find("description"), 25)});
      graph = again;
    }
  }
}

TEST_CASE("saving changes only what was set, and keeps inclusions, names and relative paths") {
  const Folder here;
  const auto text = [](const char* db, const char* more, const char* folder) {
    return fmt::format(R"(# Mine.
parameters:
  level: {0}   # In dB.
nodes:
  in:   {{type: source}}
  aid:  {{type: graph, file: hearing_aid{1}}}
  room: {{type: convolver, file: {2}room.txt}}
  amp:  {{type: gain, db: $level}}  # Last.
  out:  {{type: sink}}
connections:
  - in -> aid -> room -> amp -> out
)",
                       db, more, folder);
  };
  write_file(here / "a/g.yaml", text("0", "", ""));
  write_file(here / "a/room.txt", "1\n");
  write_file(here / "b/keep", "");
  const Graph graph =
      loaded_from(here / "a/g.yaml", {"level=-6", "aid.audiogram=40", "aid.bank.order=3"});
  const char* more = ", audiogram: 40, bank.order: 3";
  save_graph(graph, here / "a/same.yaml");
  CHECK(read_file(here / "a/same.yaml") == text("-6", more, ""));
  save_graph(graph, here / "b/moved.yaml");
  CHECK(read_file(here / "b/moved.yaml") == text("-6", more, "../a/"));

  // A text that has no place of its own works from anywhere, and still once its folder has moved.
  CHECK(graph_text(graph) == text("-6", more, "") + "saved_from: " + here / "a" + "\n");
  for (const char* path : {"b/text.yaml", "a/text.yaml"})
    write_file(here / path, graph_text(graph));
  CHECK(shell(here, "earflow check b/text.yaml && earflow check a/text.yaml").err == "");
  CHECK(shell(here, "cp -r a c && earflow check c/text.yaml").err ==
        Has{"there are such files beside it too"});
  CHECK(shell(here,
              "rm a/room.txt && earflow check c/text.yaml && rm -r a && earflow check c/text.yaml")
            .err == "");
}

TEST_CASE("what a value has excluded is left out of the saved graph") {
  const Folder here;
  write_file(here / "g.yaml", chain({"type: graph, file: gammatone, bands: 7"}));
  for (const auto& [path, key] :
       {std::pair{here / "g.yaml", "n0.bank"}, {find_graph("dau1997"), "bank"}}) {
    const Graph graph = loaded_from(path, {fmt::format("{}.frequencies=[1000]", key)});
    CHECK(plan(graph_text(graph)).sink_signal(0).format.frequencies == Series{1000});
  }
}

TEST_CASE("a value that has itself been excluded excludes no other") {
  const Folder here;
  write_file(here / "inner.yaml", chain({"type: gammatone_bank, bands: 8, low: 200, high: 6000"}));
  write_file(here / "outer.yaml", chain({"type: graph, file: inner.yaml"}));
  for (const auto& [file, bank] : {std::pair{"inner.yaml", "n0"}, {"outer.yaml", "n0.n0"}}) {
    Diagnostics ignored;
    const Graph graph =
        with_values(loaded_from(here / file, {fmt::format("{}.frequencies=[500]", bank)}),
                    read_assignments("", {fmt::format("{}.bands=2", bank)}), ignored);
    CHECK(graph.setting(fmt::format("{}.low", bank))->argument.numbers == Series{200});
    save_graph(graph, here / "saved.yaml");
    CHECK(meaning_of(loaded_from(here / "saved.yaml")) == meaning_of(graph));
  }
  CHECK_THROWS_WITH(save_graph(loaded_from(here / "outer.yaml"), here / "inner.yaml"),
                    doctest::Contains("cannot be saved over it"));
}

TEST_CASE("removing a node cuts a chain at the right side of a port") {
  const Graph graph = plan(R"(
nodes: {in: {type: source}, a: {type: gain}, ear: {type: carfac}, b: {type: gain}, f: {type: formula, expr: x * y}, out: {type: sink}}
connections: [in -> ear.bm -> b -> f.y -> out, ear -> a -> f])")
                          .graph();
  Document document = document_of(graph);
  document.remove("b");
  CHECK(document.text() == Has{"connections: [in -> ear, f -> out, ear -> a -> f]"});
  CHECK_THROWS_AS(document.remove("b"), UsageError);
  CHECK_THROWS_AS(document.add("a", "gain"), UsageError);
  CHECK_THROWS_WITH(document.connect("ear.bm", "g.y"), doctest::Contains("no node 'g'"));
}
