#include "support/with_input.hpp"

TEST_CASE("run writes the bands as .npy, .csv and audio, and says what it did") {
  const WithInput here;
  const std::string command =
      "earflow run gammatone -i in.wav --set 'bank.frequencies=[100, 2500.5]' -o ";
  const Audio expected = through("type: gammatone_bank, frequencies: [100, 2500.5]", here.input);

  const Outcome npy = here(command + "out.npy");
  CHECK(npy.status == 0);
  CHECK(npy.out.empty());
  CHECK(npy.err == Has{"out.npy: 1.88 s (16000 Hz, 2 channels, 2 bands from 100 to 2500.5 Hz), "});
  CHECK(npy.err ==
        Has{fmt::format("x real time, peak {:.1f} dBFS\n", db(peak_of(expected.samples)))});
  CHECK(read_file(here / "out.npy") == Has{"'shape': (30000, 2, 2)"});
  CHECK(read_npy(here / "out.npy").samples == expected.samples);

  CHECK(here(command + "out.wav --quiet").err.empty());
  CHECK(read_audio(here / "out.wav").channels == 4);
  CHECK(read_audio(here / "out.wav").samples == expected.samples);

  here(command + "out.csv");
  CHECK(read_file(here / "out.csv")
            .starts_with("time_s,ch0_100Hz,ch0_2500.5Hz,ch1_100Hz,ch1_2500.5Hz\n"));
  const std::vector<Series> rows = read_csv(here / "out.csv");
  REQUIRE(rows.size() == 30000);
  CHECK(rows[16000][0] == 1);
  CHECK(static_cast<float>(rows[16000][4]) == expected.band(1, 1)[16000]);
}

TEST_CASE("null computes everything and writes nothing") {
  const WithInput here;
  CHECK(here("earflow run copy.yaml -i in.wav -o null").err == Has{"peak -6.0 dBFS"});
  CHECK(here.files() == std::vector<std::string>{"copy.yaml", "in.wav"});
}

TEST_CASE("the profile has a share for each node, for reading and for writing") {
  const std::string told =
      WithInput()("earflow run subband_gain -i in.wav -o out.wav --profile --quiet").err;
  for (const char* name : {"bank (gammatone_bank)", "gains (gain)", "(reading)", "(writing)"})
    CHECK(told == Has{name});
  double total = 0;
  for (std::size_t line = 0; line < told.size(); line = told.find('\n', line) + 1)
    total += std::stod(told.substr(line));
  CHECK(total == Near{100, 0.5});
}

TEST_CASE("the profile tells which nodes the threads share") {
  const Folder here;
  write_audio(here / "mono.wav", noise(4800));
  const std::string told =
      shell(here, "earflow run subband_gain -i mono.wav -o null --profile --threads 2").err;
  CHECK(told == Has{"gains (gain), in 2 slices\n"});
  CHECK(told == Has{"(sum)\n"});
}

TEST_CASE("audio streams through pipes") {
  const WithInput here;
  CHECK(here("cat in.wav | earflow run copy.yaml -i - -o - | earflow run copy.yaml -i - -o out.wav")
            .status == 0);
  CHECK(read_audio(here / "out.wav").samples == here.input.samples);
  here("earflow run copy.yaml -i in.wav -o - --set out.format=pcm24 > redirected.wav");
  CHECK(error_db(read_audio(here / "redirected.wav").samples, here.input.samples) < -130);
}

TEST_CASE("a WAV on standard output is padded to an even size, as RIFF asks") {
  const WithInput here;
  write_audio(here / "odd.wav", noise(11));
  here("earflow run copy.yaml -i odd.wav -o - --set out.format=pcm24 > out.wav");
  const std::string bytes = read_file(here / "out.wav");
  CHECK(bytes.size() % 2 == 0);
  CHECK(static_cast<unsigned char>(bytes[4]) == bytes.size() - 8);
  CHECK(read_audio(here / "out.wav").frames() == 11);
}

TEST_CASE("input and output may be one file") {
  const WithInput here;
  CHECK(here("earflow run copy.yaml -i in.wav -o in.wav --set n0.db=20").status == 0);
  CHECK(error_db(read_audio(here / "in.wav").samples, scaled(here.input.samples, 10)) < -130);
}

TEST_CASE("a failed run leaves what was there") {
  const WithInput here;
  write_file(here / "out.wav", "precious");
  write_file(here / "copy.yaml", chain({"type: faulty, how: process"}));
  const Outcome outcome = here("earflow run copy.yaml -i in.wav -o out.wav --plugin-path " +
                               build_path("tests/plugins"));
  CHECK(outcome.status == 1);
  CHECK(outcome.err == Has{"broken in process"});
  CHECK(read_file(here / "out.wav") == "precious");
  CHECK(here.files().size() == 3);
}

TEST_CASE("integer output is rounded and saturated, and clipping is counted") {
  const WithInput here;
  write_audio(here / "in.wav", {.samples = {2, -2, 1, -1, 100.6 / 32768, -100.6 / 32768}});
  const Outcome outcome = here("earflow run copy.yaml -i in.wav -o out.wav --set out.format=pcm16");
  CHECK(outcome.err == Has{"warning: 3 samples clipped"});
  CHECK(scaled(read_audio(here / "out.wav").samples, 32768) ==
        Series{32767, -32768, 32767, -32768, 101, -101});
}

TEST_CASE("several sources and sinks are named, and a graph's paths are relative to it") {
  const WithInput here;
  write_file(here / "sub/two.yaml", R"(
nodes:
  a: {type: source, file: ../in.wav}
  b: {type: source}
  mix: {type: sum}
  x: {type: sink, file: x.wav}
  y: {type: sink}
connections: [a -> mix -> x, b -> mix, b -> y])");
  CHECK(here("earflow run sub/two.yaml -i b=in.wav -o y=y=1.npy").status == 0);
  CHECK(read_audio(here / "sub/x.wav").samples == scaled(here.input.samples, 2));
  CHECK(read_npy(here / "y=1.npy").samples == here.input.samples);
  CHECK(here("earflow run sub/two.yaml -i in.wav").err == Has{"NODE=FILE, where NODE is a or b"});
  CHECK(here("earflow run sub/two.yaml -i b=in.wav").err == Has{"add -o y=FILE"});
  CHECK(here("earflow run sub/two.yaml -i b=in.wav -o y=sub/x.wav").err == Has{"cannot both use"});
}

TEST_CASE("a name before '=' that is not the only source's or sink's gets a warning") {
  const WithInput here;
  const Outcome slip = here("earflow run carfac -i in.wav -o bm=bm.npz && ls");
  CHECK(slip.err == Has{"the graph's only sink is 'out', not 'bm', so all of 'bm=bm.npz' is"});
  CHECK(slip.out == Has{"bm=bm.npz"});
  CHECK(here("earflow run carfac -i inn=in.wav -o null").err ==
        Has{"only source is 'in', not 'inn'"});

  here.make("cp in.wav take=1.wav; mkdir speaker=2");
  for (const std::string output : {"out=a=b.wav", "./a=b.wav", "speaker=2/a.wav"}) {
    const Outcome meant = here("earflow run copy.yaml -q -i take=1.wav -o " + output);
    CHECK(meant.status == 0);
    CHECK(meant.err.empty());
  }
}

TEST_CASE("a wrong request has status 2, and a failure status 1") {
  const WithInput here;
  const std::vector<std::tuple<std::string, int, std::string>> cases{
      {"rnu", 2, "did you mean 'run'?"},
      {"run gamatone", 2, "did you mean 'gammatone'?"},
      {"run copy.yaml -o out.wav", 2, "the source 'in' has no file; add -i FILE"},
      {"run copy.yaml -i in.wav -o out.wav --block 0", 2, "--block must be a whole number from 1"},
      {"run copy.yaml -i in.wav -o out.wav --frob", 2, "--frob"},
      {"run copy.yaml -i in.wav -o out.txt", 2, "names no known kind of file"},
      {"run gammatone -i in.wav -o out.flac", 2, "make 128 audio channels, and .flac holds 8"},
      {"run gammatone -i in.wav -o out.npy --set bank.high=8000", 2, "--set:1:11: error:"},
      {"run copy.yaml -i gone.wav -o out.wav", 1, "cannot read 'gone.wav': No such file"},
      {"run copy.yaml -i copy.yaml -o out.wav", 1, "it is damaged, or not audio"},
      {"run copy.yaml -i in.wav -o gone/out.wav", 1, "there is no folder"}};
  for (const auto& [arguments, status, message] : cases) {
    const Outcome outcome = here("earflow " + arguments);
    CHECK(outcome.err == Has{message});
    CHECK(outcome.status == status);
  }
  CHECK(here.files().size() == 2);
}
