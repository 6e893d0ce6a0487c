// batch --table
#include <sys/xattr.h>

#include <csignal>
#include <filesystem>

#include "base/text.hpp"
#include "support/test.hpp"

namespace {

/// Each file's only value is its peak.
struct Corpus : Folder {
  Corpus() { write_file(*this / "peak.yaml", chain({"type: summary, statistic: peak"})); }

  void add(const std::string& name, double peak, std::size_t channels = 1) const {
    write_audio(*this / name, {8000, channels, 1, Series(channels, peak)});
  }
  Outcome batch(const std::string& arguments) const {
    return shell(*this, "earflow batch peak.yaml " + arguments + " --table t.csv");
  }
  std::string table() const { return read_file(*this / "t.csv"); }
};

}  // namespace

TEST_CASE(
    "a table has a row for each good file, in one order, whether killed, resumed or in shards") {
  const Folder here;
  const std::size_t count = slowed_down() ? 100 : 900;
  for (std::size_t i = 0; i < count; ++i) {
    const std::string path = here / fmt::format("corpus/{}/{}.wav", i % 7, i);
    i % 50 == 7 ? write_file(path, "RIFF and then nothing of use")
                : write_audio(path, noise(4000 + 9 * i, 1, 8000, i));
  }
  const std::string command = "earflow batch zwicker corpus --table ";
  const Outcome whole = shell(here, command + "whole.csv -j 1");
  CHECK((whole.status == 1 && whole.err == Has{"corpus/0/7.wav"}));
  const std::string expected = read_file(here / "whole.csv");
  const std::vector<std::string_view> rows = split(trim(expected), "\n");
  CHECK((rows.size() == 1 + count - count / 50 && rows[0] == "file,n5,peak,sharpness"));
  CHECK(std::is_sorted(rows.begin() + 1, rows.end()));
  CHECK(shell(here, "earflow run zwicker -i corpus/0/0.wav --json").out ==
        Has{"\"n5\": " + std::string(split(rows[1], ",")[1])});

  for (const int signal : {SIGKILL, SIGINT, SIGKILL}) {
    const auto size = [&] {
      std::error_code missing;
      const auto bytes = std::filesystem::file_size(here / "t.csv.partial", missing);
      return missing ? 0 : bytes;
    };
    const auto before = size();
    Process doomed(here, "exec " + command + "t.csv -j 3");
    REQUIRE(eventually([&] { return size() > before + 300; }));
    doomed.signal(signal);
    doomed.wait();
    std::filesystem::resize_file(here / "t.csv.partial",
                                 size() - 17);  // As if the power had failed.
  }
  CHECK(!std::filesystem::exists(here / "t.csv"));
  CHECK(shell(here, command + "t.csv").err.find(" 0 skipped") == std::string::npos);
  CHECK(read_file(here / "t.csv") == expected);

  shell(here, "for k in 0 1 2 3; do " + command + "shards.csv --shard $k/4 & done; wait");
  CHECK(read_file(here / "shards.csv") == expected);
  shell(here, command + "shards.csv --shard 1/4 --force");
  CHECK(read_file(here / "shards.csv") == expected);

  Process redoing(here, "exec " + command + "shards.csv --force -j 1");
  REQUIRE(eventually([&] { return shell(here, "grep -q ^row shards.csv.partial").status == 0; }));
  redoing.signal(SIGINT);
  CHECK(redoing.wait().err == Has{"without --force, the same command goes on"});
  CHECK(read_file(here / "shards.csv") == expected);
  CHECK(shell(here, command + "shards.csv").err.find("\n0 files done") == std::string::npos);
  CHECK(read_file(here / "shards.csv") == expected);
  CHECK(here.files().size() == count + 3);
}

TEST_CASE("a table grows with its corpus, and --force redoes the rows of its inputs") {
  const Corpus here;
  here.add("in/b.wav", 0.5);
  here.add("in/gone.wav", 1);
  REQUIRE(here.batch("in").status == 0);
  here.add("in/a.wav", 0.25);
  here.add("in/b.wav", 0.75);
  std::filesystem::remove(here / "in/gone.wav");
  CHECK(here.batch("./in/ in/a.wav").err == Has{"1 skipped"});
  CHECK(here.batch("\"$PWD/in\"").err == Has{"0 files done, 2 skipped"});
  CHECK(here.table() == "file,out\nin/a.wav,0.25\nin/b.wav,0.5\nin/gone.wav,1\n");
  here.batch("in --force");
  const std::string redone = "file,out\nin/a.wav,0.25\nin/b.wav,0.75\nin/gone.wav,1\n";
  CHECK(here.table() == redone);
  CHECK(here.batch("ni --force").status == 1);
  CHECK(here.table() == redone);

  // Only where the file system can label a file.
  if (setxattr((here / "peak.yaml").c_str(), "user.test", "", 0, 0) == 0) {
    CHECK(here.batch("in --set n0.statistic=min").err ==
          Has{"made with another graph or other values"});
    CHECK(here.table() == redone);
    here.batch("in/b.wav --set n0.statistic=min --force");
    CHECK(here.table() == "file,out\nin/b.wav,0.75\n");
  }
  std::filesystem::remove(here / "t.csv");

  here.add("in/stereo.wav", 0.5, 2);
  CHECK(here.batch("in").err == Has{"has empty cells"});
  CHECK(here.table() ==
        "file,out,out_ch0,out_ch1\nin/a.wav,0.25,,\nin/b.wav,0.75,,\nin/stereo.wav,,0.5,0.5\n");
}

TEST_CASE("a file's name stays text in a spreadsheet, and is known again") {
  const Corpus here;
  for (const char* name :
       {"=1+1.wav", "-2.wav", "@x.wav", "a,\"b\".wav", "two\nlines;=3$\\t.wav", "plain.wav"})
    here.add(name, 1);
  std::filesystem::copy_file(here / "plain.wav", here / "1e5");
  REQUIRE(here.batch(". 1e5").status == 0);
  const std::string expected =
      "file,out\n./-2.wav,1\n./1e5,1\n./=1+1.wav,1\n./"
      "@x.wav,1\n\"a,\"\"b\"\".wav\",1\nplain.wav,1\n\"two\nlines;=3$\\t.wav\",1\n";
  CHECK(here.table() == expected);
  CHECK(here.batch(". 1e5").err == Has{"0 files done, 7 skipped"});
  CHECK(here.table() == expected);
}

TEST_CASE("a table that a spreadsheet has saved goes on, and any other file is left alone") {
  const Corpus here;
  here.add("a.wav", 0.5);
  here.add("b.wav", 1);
  write_file(here / "t.csv", "\xEF\xBB\xBF\"file\",\"out\"\r\n\"a.wav\",0.125\r\n\r\n");
  here.batch("a.wav b.wav");
  CHECK(here.table() == "file,out\na.wav,0.125\nb.wav,1\n");
  for (const auto& [text, message] :
       {std::pair{"file;out\na.wav;0,5\n", "does not start with the column 'file'"},
        {"file,out\na.wav,1,2\n", "row 2 has 3 fields"},
        {"file,out\n\"a.wav,1\n", "never closed"},
        {"file,out,note\na.wav,1,good\n", "'good', which is no number"},
        {"file,other\na.wav,1\n", "has other columns"}}) {
    write_file(here / "t.csv", text);
    CHECK(here.batch("a.wav").err == Has{message});
    CHECK(here.table() == text);
  }
  here.batch("a.wav --force");
  CHECK(here.table() == "file,out\na.wav,0.5\n");
  CHECK(shell(here, "earflow batch peak.yaml a.wav --table b.wav --force").err ==
        Has{"must end in .csv"});
  CHECK(shell(here, "earflow batch gammatone a.wav --table u.csv").err ==
        Has{"no sink of the graph gets one"});
  CHECK(shell(here, "earflow batch peak.yaml a.wav").err == Has{"-o or --table is required"});
  CHECK(here.files() == std::vector<std::string>{"a.wav", "b.wav", "peak.yaml", "t.csv"});
}

TEST_CASE("with --with and -o, the summaries go into the table and the rest into files") {
  const Folder here;
  write_file(here / "g.yaml", R"(
nodes:
  speech: {type: source}
  noise:  {type: source}
  mix:    {type: graph, file: mix_at_snr}
  bank:   {type: filter_bank, per_octave: 1, low: 500, high: 1000}
  rms:    {type: summary, statistic: rms}
  bands:  {type: sink}
  out:    {type: sink}
connections: [speech -> mix.speech, noise -> mix.noise, mix -> out, mix -> bank -> rms -> bands])");
  for (const std::string name : {"a.wav", "b.wav", "c.wav"}) {
    write_audio(here / "clean/" + name, sine(1000, 8000, 8000, 0.1));
    write_audio(here / "noises/" + name, noise(name == "b.wav" ? 100 : 9000, 1, 8000));
  }
  const std::string command =
      "earflow batch g.yaml clean --with 'noise=noises/{path}.wav' -o 'out/{path}.wav' --table "
      "results/t.csv";
  const Outcome outcome = shell(here, command);
  CHECK((outcome.err == Has{"'clean/b.wav'"} &&
         outcome.err == Has{"2 files done, 0 skipped as finished, 1 failed"}));
  const std::string table = read_file(here / "results/t.csv");
  CHECK((table.starts_with("file,bands_500Hz,bands_1000Hz\nclean/a.wav,0.0") &&
         table == Has{"\nclean/c.wav,"}));
  std::filesystem::remove(here / "out/c.wav");
  CHECK(shell(here, command).err == Has{"1 file done, 1 skipped"});
  CHECK((read_audio(here / "out/c.wav").frames() == 8000 &&
         read_file(here / "results/t.csv") == table));
}
