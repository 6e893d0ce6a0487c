#include <sndfile.h>

#include <csignal>
#include <filesystem>

#include "support/test.hpp"

TEST_CASE("a corpus with damaged files, in shards, killed and resumed, gives what run does") {
  const Folder here;
  const std::size_t count = slowed_down() ? 200 : 2000;
  const std::vector<std::pair<std::string, int>> kinds{{"wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16},
                                                       {"FLAC", SF_FORMAT_FLAC | SF_FORMAT_PCM_24},
                                                       {"aiff", SF_FORMAT_AIFF | SF_FORMAT_FLOAT},
                                                       {"au", SF_FORMAT_AU | SF_FORMAT_ULAW}};
  const Series rates{8000, 16000, 44100};
  std::vector<std::pair<std::string, std::string>> good;
  for (std::size_t i = 0; i < count; ++i) {
    const std::string stem = fmt::format("speaker {}/take.{}", i % 17, i);
    const std::string path = here / "corpus/" + stem + "." + kinds[i % 4].first;
    if (i % 100 == 37) {
      write_file(path, "RIFF and then nothing of use");
      continue;
    }
    write_audio(path, noise(1200 + i % 700, 1 + i % 5 / 4, rates[i % 3], i), kinds[i % 4].second);
    good.emplace_back(path, stem + ".npy");
  }
  write_file(here / "corpus/notes.txt", "not audio, and not an input");

  std::size_t written = 0;
  for (const char* shard : {"0", "1", "2"}) {
    const Outcome outcome = shell(
        here, fmt::format(
                  "earflow batch cochleagram corpus -o 'shards/{{path}}.npy' --force --shard {}/3",
                  shard));
    written +=
        std::stoul(outcome.err.substr(outcome.err.rfind('\n', outcome.err.rfind(" done, ")) + 1));
  }
  CHECK(written == good.size());

  const std::string command = "exec earflow batch cochleagram corpus -o 'out/{path}.npy'";
  Process doomed(here, command);
  REQUIRE(eventually([&] { return std::filesystem::exists(here / "out/speaker 1"); }));
  doomed.signal(SIGKILL);
  doomed.wait();
  const Outcome resumed = shell(here, command);
  CHECK(resumed.status == 1);
  CHECK(resumed.err == Has{"take.37.FLAC': it is damaged"});
  CHECK(resumed.err == Has{fmt::format(" {} failed", count / 100)});
  CHECK(resumed.err.find(" 0 skipped") == std::string::npos);
  CHECK(here.files().size() == count + 1 + 2 * good.size());

  for (std::size_t i = 0; i < good.size(); ++i) {
    const auto& [input, output] = good[i];
    CHECK(read_file(here / "out/" + output) == read_file(here / "shards/" + output));
    CHECK(read_npy(here / "out/" + output).samples ==
          run(shipped("cochleagram"), read_audio(input)).samples);
    if (i % 97 != 0) continue;
    shell(here, "earflow run cochleagram -o one.npy -i '" + input + "'");
    CHECK(read_file(here / "one.npy") == read_file(here / "out/" + output));
  }
}

TEST_CASE("lists, stems and sinks name the outputs, and clashes are refused before any work") {
  const Folder here;
  for (const char* name : {"a/x.wav", "b/x.wav", "b/y.wav"}) write_audio(here / name, noise(100));
  write_file(here / "two.yaml",
             "nodes: {in: {type: source}, p: {type: sink}, q: {type: sink}}\nconnections: [in -> "
             "p, in -> q]");
  write_file(here / "list.txt",
             "\xEF\xBB\xBF"
             "a/x.wav\r\n\r\nb/y.wav\r\n");
  for (const auto& [arguments, message] :
       {std::pair{"gammatone a b -o 'o/{stem}.npy'",
                  "'a/x.wav' and 'b/x.wav' would both write 'o/x.npy'"},
        {"two.yaml a -o 'o/{stem}.npy'", "needs {sink}"},
        {"gammatone a -o 'o/{name}.npy'", "the output pattern has '{name}'"},
        {"gammatone a -o 'o/{stem}.txt'", "no known kind of file"},
        {"equalizer a -o 'a/{stem}.wav'", "is also an input"},
        {"gammatone a -o 'o/{stem}.npy' --shard 2/2", "K from 0 to N - 1"}}) {
    const Outcome outcome = shell(here, std::string("earflow batch ") + arguments);
    CHECK(outcome.err == Has{message});
    CHECK(outcome.status == 2);
  }
  CHECK(here.files().size() == 5);

  CHECK(shell(here,
              "earflow batch two.yaml @list.txt -o 'o/{path}-{sink}.csv' && find o -type f | sort")
            .out == "o/a/x-p.csv\no/a/x-q.csv\no/b/y-p.csv\no/b/y-q.csv\n");
  const std::string inside = "earflow batch equalizer b -o 'b/out/{path}.wav'";
  CHECK(shell(here, inside + " && " + inside).err == Has{"0 files done, 2 skipped"});
}

TEST_CASE("a file's error is the graph's error, whatever warnings stand beside it") {
  const Folder here;
  write_audio(here / "corpus/a.wav", noise(100, 1, 8000));
  write_file(here / "g.yaml", R"(
nodes: {in: {type: source}, f: {type: filter, hz: 5000}, d: {type: delay, ms: 0.01},
        mix: {type: sum}, out: {type: sink}}
connections: [in -> f -> mix -> out, in -> d -> mix])");
  const std::string said = shell(here, "earflow batch g.yaml corpus -qo 'o/{stem}.wav'").err;
  CHECK(said.substr(said.find("error: ")) == Has{"above the Nyquist frequency"});
}
