// tests/python/test_meters.py compares it with MoSQITo, frame by frame.
#include "support/test.hpp"

namespace {

enum Sink { n5, highest, sharpness, loudness, specific };

Audio tone(double hz, double spl, double rate = 48000, double seconds = 1) {
  return sine(hz, static_cast<std::size_t>(seconds * rate), rate,
              std::sqrt(2) * std::pow(10, (spl - 100) / 20));
}

std::vector<Audio> measure(const Audio& sound, const How& how = {}) {
  return run_all(shipped("zwicker"), {sound}, how);
}

}  // namespace

TEST_CASE("steady tones have the loudness that ISO 532-1 gives, at any rate") {
  for (const double rate : {11025.0, 16000.0, 22050.5, 44100.0, 48000.0, 96000.0}) {
    for (const auto& [hz, spl, sone] :
         {std::array{250.0, 80.0, 14.655}, {1000, 60, 4.019}, {4000, 40, 1.549}}) {
      INFO(rate);
      const std::vector<Audio> sinks = measure(tone(hz, spl, rate));
      REQUIRE((sinks[loudness].rate == 500 && sinks[loudness].frames() == 500));
      CHECK(sinks[loudness].samples[480] == Near{sone, 0.01 * sone});
    }
  }
  on_every_instruction_set([](const std::string&) {
    CHECK(measure(tone(1000, 40))[loudness].samples.back() == Near{1, 0.02});
  });
}

TEST_CASE("specific loudness peaks at the tone's place, and sharpness rises with it") {
  const std::vector<Audio> middle = measure(tone(1000, 60));
  const Series pattern = slice(middle[specific].samples, std::size_t{499} * 240, 240);
  CHECK(top(pattern) == Near{80, 6});
  CHECK(middle[specific].frequencies[84] == Near{1000, 5});
  CHECK(middle[sharpness].samples[0] == Near{1, 0.05});
  CHECK(measure(tone(4000, 60))[sharpness].samples[0] > 2);
  CHECK(measure(tone(1000, 60), {.set = {"field=diffuse"}})[n5].samples[0] >
        1.15 * middle[n5].samples[0]);
  CHECK(measure(tone(1000, 66), {.set = {"calibration_db=94"}})[n5].samples[0] ==
        Near{middle[n5].samples[0], 1e-4});

  Audio with_pause = tone(1000, 60);
  with_pause.samples.resize(200000);
  CHECK(measure(with_pause)[sharpness].samples[0] == Near{1, 0.05});
}

TEST_CASE("a short sound is less loud, and silence has no loudness") {
  Audio pulse = tone(1000, 70, 48000, 0.01);
  pulse.samples.resize(24000);
  CHECK(measure(pulse)[highest].samples[0] <
        0.8 * measure(tone(1000, 70))[loudness].samples.back());
  for (const std::size_t frames : {1, 5000}) {
    for (const Audio& sink : measure({16000, 1, 1, Series(frames)}))
      CHECK((!sink.samples.empty() && peak_of(sink.samples) == 0));
  }
  CHECK_THROWS_WITH(measure({}), doctest::Contains("no frames to measure"));
}
