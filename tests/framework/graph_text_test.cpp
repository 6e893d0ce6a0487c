// Graph files as editors, word processors and habits leave them.
#include <locale>

#include "support/with_input.hpp"

namespace {

const std::string tenfold =
    "# gain\nnodes:\n  in: {type: source}\n  amp:\n    type: gain\n    db: 20\n  out: {type: "
    "sink}\nconnections:\n  - in -> amp -> out\n";

std::string edited(const std::string& from, const std::string& to) {
  std::string text = tenfold;
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string widened(const std::string& text, bool big_endian) {
  std::string wide;
  for (const char c : text) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

double gain_of(const std::string& graph) { return run(graph, {.samples = {1}}).samples.at(0); }

}  // namespace

TEST_CASE("encodings, line ends and spellings read as meant") {
  for (const std::string& text :
       {"\xEF\xBB\xBF" + tenfold, "\xFF\xFE" + widened(edited("\n", "\r\n"), false),
        "\xFE\xFF" + widened(tenfold, true), widened(tenfold, false), edited("\n", "\r\n"),
        edited("\n", "\r"), edited("# gain", "# Verst\xE4rkung \x96 20 dB"),
        "---\n" + tenfold + "...\n", edited(" -> ", "->"), edited("20", "2e1"), edited("20", "+20"),
        edited("20", "020"), edited("20", "20."), edited("20", "'20'"), edited("20", "\"20\""),
        edited("20", "[20]"), edited("db: 20", "<<: {db: 20, type: sum}"),
        edited("db: 20", "db: 20\n    <<: [{db: 1}, {db: 2}]")}) {
    CHECK_MESSAGE(gain_of(text) == 10, text);
  }
  CHECK(gain_of(R"(
nodes: {in: {type: source}, a: &loud {type: gain, db: &db 20}, b: *loud, c: {<<: *loud},
        d: {type: gain, db: *db}, out: {type: sink}}
connections: [in -> a -> b -> c -> d -> out])") == 10000);
}

TEST_CASE("numbers mean the same in a locale with a decimal comma") {
  struct German : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new German));
  const double gain = gain_of(edited("20", "0.707"));
  std::locale::global(before);
  CHECK(db(gain) == Near{0.707, 1e-5});
}

TEST_CASE("what cannot be read as meant gets a message that names the cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {edited("    db", "\tdb"), "6:1: error: a tab indents this line"},
      {edited("  - in", "\t- in"), "9:1: error: a tab indents this line"},
      {"```yaml\n" + tenfold + "```\n", "remove the Markdown fence"},
      {edited("20", "1,5"), "write decimals with a point"},
      {chain({"type: gain, db: 1,5"}), "write decimals with a point"},
      {edited("20", "6 dB"), "leave out 'dB'"},
      {edited("20", "1k"), "write thousands in full"},
      {edited("20", "1/2"), "write a fraction as a decimal"},
      {chain({"type: delay, ms: 0.5 s"}), "convert it to ms"},
      {edited("20", "[[1, 2], [3, 4]]"), "not a list of lists"},
      {edited("20", "0x10"), "write it as a decimal number"},
      {edited("20", "1 000"), "with nothing between them"},
      {edited("20", "−6"), "typographic minus"},
      {edited("  - in", "  – in"), "typographic minus or dash"},
      {edited("20", "“6”"), "plain quotes"},
      {edited("type: gain", "type: “gain”"), "plain quotes"},
      {edited("amp", "“amp”"), "plain quotes"},
      {chain({"type: convolver, file: “room.wav”"}), "plain quotes"},
      {edited("->", "→"), "in place of the arrow sign"},
      {edited("db: ", "db:\u00A0"), "no-break"},
      {edited("db:", "DB:"), "did you mean 'db'?"},
      {edited("nodes:", "Nodes:"), "did you mean 'nodes'?"},
      {edited("type: gain", "Type: gain"), "did you mean 'type'?"},
      {tenfold + "---\n" + tenfold, "10:1: error: a second YAML document"},
      {edited("20", "'20"), "never closed"},
      {"description: Verst\xE4rkung\n" + tenfold, "legacy encoding"},
      {"", "the graph is empty"},
      {"# nothing yet\n", "the graph is empty"}};
  for (const auto& [text, message] : cases) CHECK(errors(text) == Has{message});
}

TEST_CASE("decimal commas in a list are pointed out, and mere thrift with spaces is not") {
  const auto with_gains = [](const std::string& list) {
    return warnings(chain({"type: gammatone_bank, bands: 4", "type: gain, db: " + list}));
  };
  CHECK(with_gains("[1,5, 2,5]") == Has{"if the comma before it is a decimal comma"});
  CHECK(with_gains("[1,5,2,5]").empty());
  CHECK(with_gains("[1.5,2, 3,-5]").empty());
}

TEST_CASE("audio in place of the graph is recognised") {
  const WithInput here;
  for (const std::string kind : {"wav", "flac", "aiff", "w64", "ogg", "mp3"}) {
    here.make("sox in.wav x." + kind);
    const Outcome outcome = here("earflow run x." + kind);
    CHECK(outcome.err == Has{"this is an audio file, not a graph; give audio with -i"});
    CHECK(outcome.status == 2);
  }
}
