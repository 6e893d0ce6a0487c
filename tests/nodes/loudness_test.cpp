// bs1770, by the tone cases of EBU Tech 3341 and 3342, and against ffmpeg.
#include "support/test.hpp"

namespace {

constexpr double silent = -1000;

struct Tone {
  double dbfs;
  double seconds;
};

/// 1 kHz, in both channels.
Audio tones(double rate, const std::vector<Tone>& parts, int repeats = 1) {
  const Series period = sine(1000, static_cast<std::size_t>(rate), rate).samples;
  Audio audio{rate, 2};
  for (double end = 0; repeats > 0; --repeats) {
    for (const auto& [dbfs, seconds] : parts) {
      const double amplitude = std::pow(10, dbfs / 20);
      end += seconds;
      for (std::size_t frame = audio.frames(); frame < std::round(end * rate); ++frame)
        audio.samples.insert(audio.samples.end(), 2, amplitude * period[frame % period.size()]);
    }
  }
  return audio;
}

struct Reading {
  explicit Reading(const Audio& input, const How& how = {}) {
    const std::vector<Audio> sinks = run_all(shipped("loudness"), {input}, how);
    momentary = sinks[0].samples;
    short_term = sinks[1].samples;
    integrated = sinks[2].samples.at(0);
    range = sinks[3].samples.at(0);
    true_peak = sinks[4].samples.at(0);
  }

  Series momentary, short_term;
  double integrated, range, true_peak;
};

bool stays_at(const Series& course, std::ptrdiff_t first, double lufs) {
  return std::all_of(course.begin() + first, course.end(), [&](double level) {
    return level == Near{lufs, 0.1};
  });
}

/// With 10 ms of fade at both ends.
Audio faded(double rate, const std::function<double(double frame)>& wave) {
  Audio audio{rate};
  for (double frame = 0; frame < rate / 2; ++frame)
    audio.samples.push_back(wave(frame) *
                            std::min({1.0, 100 * frame / rate, 50 - 100 * frame / rate}));
  return audio;
}

const Series rates = slowed_down() ? Series{44100} : Series{44100, 48000, 96000};

}  // namespace

TEST_CASE("EBU Tech 3341: integrated loudness and its gates, cases 1 to 6") {
  for (const double rate : rates) {
    INFO(rate);
    for (const double dbfs : {-23, -33}) {
      const Reading steady(tones(rate, {{dbfs, 20}}));
      CHECK(steady.integrated == Near{dbfs, 0.1});
      CHECK((steady.momentary.size() == 200 && stays_at(steady.momentary, 3, dbfs) &&
             stays_at(steady.short_term, 29, dbfs)));
    }
    for (const std::vector<Tone>& parts : {std::vector<Tone>{{-36, 10}, {-23, 60}, {-36, 10}},
                                           {{-72, 10}, {-36, 10}, {-23, 60}, {-36, 10}, {-72, 10}},
                                           {{-26, 20}, {-20, 20.1}, {-26, 20}}})
      CHECK(Reading(tones(rate, parts)).integrated == Near{-23, 0.1});

    Audio five{rate, 5};
    for (const double sample : sine(1000, static_cast<std::size_t>(20 * rate), rate).samples) {
      for (const double dbfs : {-28, -28, -24, -30, -30})
        five.samples.push_back(sample * std::pow(10, dbfs / 20));
    }
    CHECK(Reading(five).integrated == Near{-23, 0.1});
  }
}

TEST_CASE("EBU Tech 3341: the short-term and momentary windows, cases 9 to 14") {
  const How finely{.set = {"meter.rate=50"}};
  for (const double rate : rates) {
    INFO(rate);
    CHECK(stays_at(Reading(tones(rate, {{-20, 1.34}, {-30, 1.66}}, 5)).short_term, 29, -23));
    CHECK(stays_at(Reading(tones(rate, {{-20, 0.18}, {-30, 0.22}}, 25)).momentary, 9, -23));
    std::vector<Tone> long_steps;
    std::vector<Tone> short_steps;
    for (double i = 0; i < 20; ++i) {
      CHECK(std::ranges::max(
                Reading(tones(rate, {{silent, 0.15 * i}, {-23, 3}, {silent, 1}})).short_term) ==
            Near{-23, 0.1});
      CHECK(std::ranges::max(
                Reading(tones(rate, {{silent, 0.02 * i}, {-23, 0.4}, {silent, 1}}), finely)
                    .momentary) == Near{-23, 0.1});
      long_steps.insert(long_steps.end(),
                        {{silent, 0.15 * i}, {i - 38, 3}, {silent, 3 - 0.15 * i}});
      short_steps.insert(short_steps.end(),
                         {{silent, 0.02 * i}, {i - 38, 0.4}, {silent, 0.4 - 0.02 * i}});
    }
    const Series short_term = Reading(tones(rate, long_steps)).short_term;
    const Series momentary = Reading(tones(rate, short_steps), finely).momentary;
    for (std::size_t i = 0; i < 20; ++i) {
      CHECK(std::ranges::max(slice(short_term, 60 * i, 60)) == Near{i - 38.0, 0.1});
      CHECK(std::ranges::max(slice(momentary, 40 * i, 40)) == Near{i - 38.0, 0.1});
    }
  }
}

TEST_CASE("EBU Tech 3341: true peak, cases 15 to 23") {
  const auto allowed = [](double dbtp) { return Near{dbtp - 0.1, 0.3}; };
  for (const double rate : rates) {
    for (const auto& [period, degrees, amplitude] :
         {std::array{4.0, 0.0, 0.5}, {4, 45, 0.5}, {6, 60, 0.5}, {8, 67.5, 0.5}, {4, 45, 1.41}}) {
      const auto wave = [&, &period = period, &degrees = degrees,
                         &amplitude = amplitude](double frame) {
        return amplitude * std::sin(2 * pi * (frame / period + degrees / 360));
      };
      CHECK(Reading(faded(rate, wave)).true_peak == allowed(db(amplitude)));
    }
    // One loud period within a slower tone, made at four times the rate and brought down from
    // there.
    const auto fine = [](double frame) {
      const double place = frame - 6000;
      return place < 0 || place > 4 ? 0.5 * std::sin(2 * pi * (place < 0 ? place : place - 4) / 6)
                                    : std::sin(pi * place / 2);
    };
    for (const double offset : {0.0, 0.25, 0.5, 0.75}) {
      const auto wave = [&](double frame) {
        double sum = fine(frame + offset) / 4;
        for (int k = 1; k < 100; ++k) {
          const double tap = std::sin(pi * k / 4) / (pi * k) * std::pow(std::cos(pi * k / 200), 2);
          sum += tap * (fine(frame + offset - k / 4.0) + fine(frame + offset + k / 4.0));
        }
        return sum;
      };
      CHECK(Reading(faded(rate, wave)).true_peak == allowed(0));
    }
  }
  // Between the last two samples.
  on_every_instruction_set([](const std::string&) {
    CHECK(Reading({.samples = {0, 0, 0, 1, 1}}).true_peak == Near{db(4 / pi), 0.05});
  });
}

TEST_CASE("EBU Tech 3342: loudness range, cases 1 to 4") {
  for (const double rate : rates) {
    CHECK(Reading(tones(rate, {{-20, 20}, {-30, 20}})).range == Near{10, 0.1});
    CHECK(Reading(tones(rate, {{-20, 20}, {-15, 20}})).range == Near{5, 0.1});
    CHECK(Reading(tones(rate, {{-40, 20}, {-20, 20}})).range == Near{20, 0.1});
    CHECK(Reading(tones(rate, {{-50, 20}, {-35, 20}, {-20, 20}, {-35, 20}, {-50, 20}})).range ==
          Near{15, 0.1});
  }
}

TEST_CASE(
    "loudness is the same at any rate and block, and says what silence and a short clip have") {
  const double usual = Reading(tones(48000, {{-23, 2}})).integrated;
  for (const double rate : {8000, 11025, 16000, 192000})
    CHECK(Reading(tones(rate, {{-23, 2}})).integrated == Near{usual, 0.01});
  const Audio input = noise(60000, 2, 11025);
  const Reading whole(input);
  const Reading cut(input, {3, 37});
  CHECK((cut.integrated == whole.integrated && cut.range == whole.range &&
         cut.true_peak == whole.true_peak && cut.momentary == whole.momentary));

  const Reading silence(tones(48000, {{silent, 5}}));
  CHECK((silence.integrated == -200 && silence.range == 0 && silence.true_peak == -200 &&
         silence.momentary[9] == -200));
  CHECK(Reading(tones(48000, {{-75, 5}})).integrated == -200);
  const Reading clip(tones(48000, {{-23, 0.05}}));
  CHECK((clip.integrated == Near{-23, 0.1} && clip.range == 0 && clip.momentary.empty()));
  CHECK_THROWS_WITH(Reading({}), doctest::Contains("no frames to measure"));
}
