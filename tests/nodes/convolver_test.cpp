#include "support/test.hpp"

TEST_CASE("the convolver equals direct convolution with no latency, for any length and block") {
  const Folder here;
  const Audio input = noise(20000);
  const std::string node = "type: convolver, file: " + here / "h.wav";
  for (const std::size_t taps : {1, 127, 128, 129, 700, 4096, 4097, 7000, 17000}) {
    const Audio h = noise(taps, 1, 48000, 7);
    write_audio(here / "h.wav", h);
    const Series expected = convolve(input.samples, h.samples);
    CHECK(plan(chain({node})).latency() == 0);
    for (const unsigned block : {1, 63, 4096}) {
      INFO(taps, " taps, blocks of ", block);
      CHECK(error_db(through(node, input, {.block = block}).samples, expected) < -120);
    }
    on_every_instruction_set([&](const std::string& name) {
      INFO(taps, " taps, ", name);
      CHECK(error_db(through(node, input).samples, expected) < -120);
    });
    CHECK(through(node, impulse(1), {.tail = true}).frames() == taps);
  }
}

TEST_CASE("a long response stays exact after its longest partitions have come round") {
  const Folder here;
  const Audio h = noise(30000, 1, 48000, 7);
  write_audio(here / "h.wav", h);
  Audio clicks = impulse(90000);
  Series expected = h.samples;
  expected.resize(clicks.frames());
  for (const std::size_t at : {4095, 20481, 37000, 53248}) {
    clicks.samples[at] = 1;
    for (std::size_t k = 0; k < h.frames(); ++k) expected[at + k] += h.samples[k];
  }
  on_every_instruction_set([&](const std::string& name) {
    INFO(name);
    const Audio out = through("type: convolver, file: " + here / "h.wav", clicks, {.block = 100});
    CHECK(error_db(out.samples, expected) < -120);
  });
}

TEST_CASE("two responses fan out a mono input, or serve a channel each") {
  const Folder here;
  write_audio(here / "h.wav", {.channels = 2, .samples = {2, 3}});
  const std::string node = "type: convolver, file: " + here / "h.wav";
  CHECK(through(node, {.samples = {1}}).samples == Series{2, 3});
  CHECK(through(node, {.channels = 2, .samples = {1, 10}}).samples == Series{2, 30});
  CHECK(errors(chain({node}), {{48000, 3}}) == Has{"{type: downmix}"});
}

TEST_CASE("a response at another rate keeps its gain and its timing") {
  const Folder here;
  for (const std::size_t at : {0, 441}) {
    write_audio(here / "h.wav", impulse(500, 44100, at));
    for (const double rate : {16000, 48000, 96000}) {
      const Series h =
          through("type: convolver, file: " + here / "h.wav", impulse(4000, rate, 1000)).samples;
      CHECK(top(h) == 1000 + at * rate / 44100);
      for (const double hz : {50, 1000, 7000})
        CHECK(db(std::abs(spectrum_at(h, hz, rate))) == Near{0, 0.05});
    }
  }
}

TEST_CASE("a response that cannot be read is blamed on its parameter") {
  const Folder here;
  write_file(here / "text.wav", "not audio at all");
  write_audio(here / "nan.wav", {.samples = {1, NAN}});
  write_audio(here / "empty.wav", {});
  for (const auto& [name, cause] : {std::pair{"gone.wav", "no such file"},
                                    {"text.wav", "not audio"},
                                    {"nan.wav", "NaN"},
                                    {"empty.wav", "no samples"}}) {
    const std::string message = errors(chain({"type: convolver, file: " + here / name}));
    CHECK(message.starts_with("test.yaml:3:31: error:"));
    CHECK(message == Has{cause});
  }
}

TEST_CASE("taps may be text or a .npy file, at the signal's rate") {
  const Folder here;
  const auto response = [&](const std::string& file, double rate) {
    return through("type: convolver, file: " + here / file, impulse(4, rate));
  };
  for (const char* text : {"0\n0.5\n0.25\n1.25e-1\n", "# taps\r\ngain\r\n0\r\n0,5\r\n0,25\r\n0,125",
                           "0,0.5,0.25,0.125", "[0.    0.5\n 0.25  0.125]", "0;0,5;0,25;0,125\n"}) {
    write_file(here / "h.txt", text);
    INFO(text);
    for (const double rate : {100, 44100})
      CHECK(response("h.txt", rate).samples == Series{0, 0.5, 0.25, 0.125});
  }
  write_file(here / "h.csv", "left,right\n1.0,0.5\n0,0.25\n");
  REQUIRE(
      shell(here, "/usr/bin/python3 -c \"import numpy; numpy.save('h', [[1, 0.5], [0, 0.25]])\"")
          .status == 0);
  for (const char* file : {"h.csv", "h.npy"}) {
    for (const double rate : {100, 44100})
      CHECK(response(file, rate).samples == Series{1, 0.5, 0, 0.25, 0, 0, 0, 0});
  }
}

TEST_CASE("Room EQ Wizard's export has a rate and a length of its own") {
  const Folder here;
  const std::string node = "type: convolver, file: " + here / "h.txt";
  const std::string header =
      "* Measurement: 2.1 left\n0.5 // Peak value before normalisation\n3 // Response length\n"
      "6.25E-5 // Sample interval (seconds)\n0.0 // Start time (seconds)\n* Data start\n";
  write_file(here / "h.txt", header + "0.0\n0.0\n0.5\n");
  CHECK(through(node, impulse(3, 16000)).samples == Series{0, 0, 0.5});
  CHECK(top(through(node, impulse(2000, 48000, 1000)).samples) == 1006);
  write_file(here / "h.txt", header + "0.0\n0.5\n");
  CHECK(warnings(chain({node})) == Has{"it promises 3 taps and has 2"});
}

TEST_CASE("text that could be misread as taps is refused") {
  const Folder here;
  for (const auto& [text, cause] :
       {std::pair{"0,1.0\n1,0.5\n2,0.2\n3,0.1\n", "first column only rises"},
        {"1,0\n0,5\n", "its commas may be decimal signs"},
        {"10,20\n30,40\n", "its commas may be decimal signs"},
        {"1 0\n0.5\n", "line 2 has 1 number"},
        {"n/a,1\n0.5,0\n", "line 1: 'n/a' is no number"},
        {"1\n#DIV/0!\n0.5\n", "line 2: '#DIV/0!' is no number"},
        {"1\nnan\n", "line 2: 'nan' is no number"}}) {
    write_file(here / "h.txt", text);
    CHECK(errors(chain({"type: convolver, file: " + here / "h.txt"})) == Has{cause});
  }
}

TEST_CASE("four responses on stereo are true stereo") {
  const Folder here;
  const Audio responses = noise(3000, 4, 48000, 2);
  write_audio(here / "h.wav", responses);
  const std::string node = "type: convolver, file: " + here / "h.wav";
  const Audio input = noise(5000, 2);
  const Audio out = through(node, input);
  REQUIRE(out.channels == 2);
  for (const std::size_t side : {0, 1}) {
    Series expected = convolve(input.channel(0), responses.channel(side));
    const Series from_right = convolve(input.channel(1), responses.channel(2 + side));
    for (std::size_t k = 0; k < expected.size(); ++k) expected[k] += from_right[k];
    CHECK(error_db(out.channel(side), expected) < -100);
  }
  CHECK(through(node, input, {.threads = 2}).samples == out.samples);
  CHECK(through(node, noise(9)).channels == 4);
}

TEST_CASE("taps that are transposed, integers, or under pandas' heading are pointed out") {
  const Folder here;
  const auto graph = [&](const char* file) {
    return chain({"type: convolver, file: " + here / file});
  };
  REQUIRE(shell(here, "/usr/bin/python3 -c \"import numpy; numpy.save('h', numpy.ones((2, 128)))\"")
              .status == 0);
  CHECK(errors(graph("h.npy")) == Has{"(2, 128) looks transposed"});
  write_file(here / "h.txt", "32767\n-9000\n");
  CHECK(warnings(graph("h.txt")) == Has{"scale of int16"});
  write_file(here / "h.txt", "0,1\n0.5,0.25\n");
  CHECK(warnings(graph("h.txt")) == Has{"if they number the columns"});
}

TEST_CASE("a response can be written in place of its file") {
  const auto response = [](const std::string& file) {
    return through("type: convolver, file: " + file, impulse(2)).samples;
  };
  CHECK(error_db(response("[1, -0.5]"), Series{1, -0.5}) < -120);
  CHECK(error_db(response("[[1, 2], [3, 4]]"), Series{1, 2, 3, 4}) < -120);
  CHECK(error_db(response("{samples: 1 2; 3 4, rate: 48000}"), Series{1, 2, 3, 4}) < -120);
  for (const auto& [node, cause] : std::vector<std::pair<std::string, std::string>>{
           {"convolver, file: [[1, 2], [3]]", "frames of 2 and of 1 numbers"},
           {"convolver, file: [1, x]", "a finite number, not 'x'"},
           {"convolver, file: {samples: []}", "there are no samples"},
           {"convolver, file: {samples: 1 2 3 4 5 6 7 8 9}", "looks transposed"},
           {"convolver, file: {samples: 1, rtae: 8000}", "did you mean 'rate'"},
           {"convolver, file: {samples: 1, rate: fast}", "rate must be a number"},
           {"parametric_eq, file: [1]", "file must be a path, not samples"},
           {"graph, file: [1]", "file must be a graph, not samples"}})
    CHECK(errors(chain({"type: " + node})) == Has{cause});
  CHECK(errors(chain({"type: convolver, file: [1e300]"})) == Has{"a finite number"});
  CHECK(warnings(chain({"type: convolver, file: [0,5, 0,25]"})) == Has{"decimal comma"});
  CHECK(errors(chain({}), {{48000}}, {.set = {"out.file=[1]"}}) == Has{"a path, not samples"});
}
