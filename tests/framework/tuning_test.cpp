// A loaded graph with other values, another text, and a newer file.
#include "graph/tuning.hpp"

#include "graph/loader.hpp"
#include "graph/saving.hpp"
#include "graph/source_text.hpp"
#include "support/test.hpp"

namespace {

Graph graph_in(const Folder& folder, const std::string& text,
               const std::vector<std::string>& set = {}) {
  write_file(folder / "g.yaml", text);
  Diagnostics ignored;
  return load_graph(read_source(folder / "g.yaml"), {read_assignments("--set", set)}, ignored);
}

std::string refusal_of(const Tuning& tuning, const std::string& text) {
  try {
    tuning.with_text(text);
    return "";
  } catch (const GraphError& error) {
    return error.first_error().message;
  }
}

void design_for_mono(const Graph& graph) {
  Diagnostics ignored;
  const Plan designed(graph, std::vector<Format>{{48000}}, {}, ignored);
}

}  // namespace

TEST_CASE("another text can name no file and no plugin that the graph does not") {
  const Folder here;
  write_file(here / "room.txt", "1\n");
  write_file(here / "inner.yaml",
             "parameters: {f: room.txt}\n" + chain({"type: convolver, file: $f"}));
  write_file(here / "gfcc", "Not the shipped graph.");
  const std::string plugin = build_path("tests/tremolo.so");
  const auto with_file = [](const std::string& type, const std::string& file) {
    std::string text = chain({"type: gain"});
    return text.insert(text.find("type: " + type), "file: " + file + ", ");
  };
  const Tuning tuning(graph_in(here, with_file("sink", "result.wav") + "\n",
                               {"n0.type=graph", "n0.file=" + here / "inner.yaml"}));
  const std::string inner = "type: graph, file: inner.yaml";

  for (const std::string& text : {
           chain({"type: convolver, file: secret.txt"}),
           chain({"type: convolver, file: sub/../room.txt"}),
           chain({"type: convolver, file: result.wav"}),
           chain({"type: graph, file: g.yaml"}),
           chain({"type: graph, file: gfcc"}),
           chain({"type: graph, file: hrtf, hrtf.file: secret.sofa"}),
           chain({inner + ", f: secret.txt"}),
           chain({inner + ", n0.file: secret.txt"}),
           chain({"type: graph, file: {plugins: [" + plugin +
                  "], nodes: {in: {type: source}, out: {type: sink}}, connections: [in -> out]}"}),
           "parameters: {f: secret.txt}\n" + chain({"type: convolver, file: $f"}),
           "plugins: [" + plugin + "]\n" + chain({"type: gain"}),
           "plugins: [room.txt]\n" + chain({"type: gain"}),
           "saved_from: /\n" + chain({"type: gain"}),
           with_file("source", "secret.wav"),
           with_file("source", "'-'"),
           with_file("sink", "room.txt"),
       }) {
    INFO(text);
    CHECK(refusal_of(tuning, text) == Has{"which only the graph's file can bring"});
  }
  for (const std::string& text :
       {chain({inner, "type: convolver, file: room.txt"}), chain({"type: graph, file: hrtf"}),
        chain({"type: convolver, file: [1, 0.5]"}), with_file("sink", "result.wav"),
        text_in_place(tuning.graph()) + "# More.\n"}) {
    INFO(text);
    CHECK(refusal_of(tuning, text) == "");
  }
}

TEST_CASE("a text that leaves out its plugin loses that plugin's types") {
  const Folder here;
  const std::string uses = chain({"type: tremolo"});
  const Tuning tuning(graph_in(here, "plugins: [" + build_path("tests/tremolo.so") + "]\n" + uses));
  CHECK(refusal_of(tuning, text_in_place(tuning.graph()) + "# More.\n") == "");
  CHECK(refusal_of(tuning, uses) == Has{"unknown node type"});
}

TEST_CASE("a value that has gone into the text can still be taken back, with its binding") {
  const Folder here;
  const std::string text = "parameters: {a: {default: 1}, b: 2}\n" +
                           chain({"type: gain, db: $a", "type: gain, db: $b", "type: gain"});
  const std::vector<std::string> keys{"a", "b", "n0.db", "n2.db"};
  Tuning tuning(graph_in(here, text));
  for (const std::string& key : keys) tuning = tuning.with(read_assignments("", {key + "=9"}));
  tuning = tuning.with_text("# Mine.\n" + text_in_place(tuning.graph()));
  CHECK_FALSE(tuning.has_changed("n1.db"));
  for (const std::string& key : keys) {
    CHECK(tuning.has_changed(key));
    tuning = tuning.without(key);
    CHECK_FALSE(tuning.has_changed(key));
  }
  CHECK(text_in_place(tuning.graph()) == "# Mine.\n" + text);
}

TEST_CASE("a newer file drops only the values that it must, and names each") {
  const Folder here;
  const auto text = [](int bands, const char* last) {
    return chain({fmt::format("type: gammatone_bank, bands: {}", bands), "type: gain", "type: gain",
                  "type: sum", last});
  };
  const Tuning tuned =
      Tuning(graph_in(here, text(2, "type: gain")))
          .with(read_assignments("", {"n1.db=[1, 2]", "n2.db=[3, 4]", "n0.order=2", "n4.db=-20"}));
  const auto outcome = [&](const std::string& saved) {
    Diagnostics told;
    std::string all =
        text_in_place(tuned.following(graph_in(here, saved), design_for_mono, told).graph());
    for (const Diagnostic& warning : told.found()) all += warning.message + "\n";
    return all;
  };
  CHECK(outcome(text(3, "type: gain")) ==
        chain({"type: gammatone_bank, bands: 3, order: 2", "type: gain", "type: gain", "type: sum",
               "type: gain, db: -20"}) +
            "the value that was set for n1.db is dropped, since it no longer fits\n"
            "the value that was set for n2.db is dropped, since it no longer fits\n");
  CHECK(
      outcome(text(2, "type: gain, db: 1"))
          .ends_with(
              "\nthe value that was set for n4.db is dropped, since the file has changed that\n"));
  CHECK(outcome(text(2, "type: downmix")) == Has{"n4.db is dropped, since that is gone"});
}
