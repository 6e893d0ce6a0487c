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
