// tests/python/test_scores.py compares them with pystoi and pyclarity.
#include "support/test.hpp"

namespace {

const std::vector<std::string> score_names{"stoi", "haspi", "hasqi", "haaqi"};

/// A vowel at about 65 dB SPL, whose pitch glides and whose harmonics swell in turn. Its ends are
/// soft.
Audio sung(double seconds, double rate = 24000) {
  Audio voice{.rate = rate, .samples = Series(std::size_t(seconds * rate))};
  for (std::size_t n = 0; n < voice.frames(); ++n) {
    const double t = n / rate, phase = 2 * pi * 190 * t + 40 * std::sin(5 * t);
    for (double k = 1; k <= 16; k += std::ceil(k / 5))
      voice.at(n) += 0.012 / std::sqrt(k) * std::sin(k * phase) * (1 + std::sin((17 + k) * t + k));
    voice.at(n) *= std::pow(std::min({t / 0.04, (seconds - t) / 0.04, 1.0}), 3);
  }
  return voice;
}

Audio in_hiss(Audio voice, double gain = 0.04) {
  const Audio hiss = noise(voice.frames(), voice.channels, voice.rate);
  for (std::size_t i = 0; i < voice.samples.size(); ++i) voice.samples[i] += gain * hiss.samples[i];
  return voice;
}

Audio as_ears(const Audio& left, const Audio& right) {
  Audio both{.rate = left.rate, .channels = 2};
  for (std::size_t n = 0; n < left.frames(); ++n)
    both.samples.insert(both.samples.end(), {left.samples[n], right.samples[n]});
  return both;
}

Series scores(const std::string& name, const Audio& clean, const Audio& processed,
              const How& how = {}) {
  return run_all(shipped(name), {clean, processed}, how).back().samples;
}

}  // namespace

TEST_CASE("a perfect copy scores 1, and noise lowers each score alike on every instruction set") {
  const Audio voice = sung(0.6, 16000), noisy = in_hiss(voice);
  for (const std::string& name : score_names) {
    INFO(name);
    // The ear model leaves a copy 2 ms late, and its noise takes a little too.
    CHECK(scores(name, voice, voice)[0] == Near{1, name == "stoi" ? 1e-6 : 0.04});
    const double expected = scores(name, voice, noisy)[0];
    CHECK(expected < scores(name, voice, in_hiss(voice, 0.01))[0] - 0.001);
    on_every_instruction_set([&](const std::string& set) {
      INFO(set);
      // Rounding can move a band's best shift by a frame.
      CHECK(scores(name, voice, noisy)[0] == Near{expected, name == "stoi" ? 1e-5 : 5e-4});
    });
  }
}

TEST_CASE("each ear is scored as it would be alone, to the bit, with any threads and blocks") {
  const Audio voice = sung(0.6), left = in_hiss(voice), right = in_hiss(voice, 0.1);
  for (const std::string name : {"haspi", "hasqi"}) {
    const Series alone{scores(name, voice, left, {.set = {"audiogram=20"}})[0],
                       scores(name, voice, right, {.set = {"audiogram={250: 10, 4000: 50}"}})[0]};
    const std::vector<std::string> both{"audiogram=20", "audiogram_right={250: 10, 4000: 50}"};
    CHECK(scores(name, voice, as_ears(left, right), {.set = both}) == alone);
    CHECK(scores(name, as_ears(voice, voice), as_ears(left, right),
                 {.threads = 4, .block = 333, .set = both}) == alone);
  }
  CHECK(scores("stoi", voice, as_ears(left, right), {.threads = 4}) ==
        Series{scores("stoi", voice, left)[0], scores("stoi", voice, right)[0]});
}

TEST_CASE("the seed picks the model's noise, which hardly moves a score") {
  const Audio voice = sung(0.6), noisy = in_hiss(voice);
  for (const std::string name : {"haspi", "hasqi"}) {
    const double first = scores(name, voice, noisy, {.set = {"audiogram=45"}})[0];
    const double second = scores(name, voice, noisy, {.set = {"audiogram=45", "seed=2"}})[0];
    CHECK((first != second && first == Near{second, 0.005}));
  }
}

TEST_CASE("inputs of different rates stay in step, also where the model rounds a rate") {
  for (const std::string name : {"stoi", "hasqi"}) {
    for (const auto& [clean_rate, processed_rate] :
         {std::pair{44100.0, 48000.0}, {16000, 22050}, {24000, 44101.5}, {10000, 96000}}) {
      const std::string rates = fmt::format("{} and {}", clean_rate, processed_rate);
      INFO(name, " from ", rates);
      const Audio voice = sung(0.6, clean_rate);
      CHECK(scores(name, voice, sung(0.6, processed_rate))[0] ==
            Near{scores(name, voice, voice)[0], 0.002});
    }
  }
}

TEST_CASE("the hearing-aid scores remove a delay of either sign, and STOI does not") {
  Audio voice = sung(0.6);
  voice.samples.insert(voice.samples.begin(), 6000, 0);
  voice.samples.insert(voice.samples.end(), 6000, 0);
  for (const int frames : {5000, -5000}) {
    Audio moved = voice;
    const auto first = moved.samples.begin(), last = moved.samples.end();
    std::rotate(first, (frames > 0 ? last : first) - frames, last);
    CHECK(scores("hasqi", voice, moved) == scores("hasqi", voice, voice));
    CHECK(scores("stoi", voice, moved)[0] < 0.5);
  }
}

TEST_CASE("STOI does not depend on either level") {
  Audio voice = sung(0.6), noisy = in_hiss(voice);
  const double expected = scores("stoi", voice, noisy)[0];
  voice.samples = scaled(voice.samples, 1e-25);
  noisy.samples = scaled(noisy.samples, 1e25);
  CHECK(scores("stoi", voice, noisy)[0] == Near{expected, 1e-5});
}
