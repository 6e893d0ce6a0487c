#include <numeric>
#include <random>

#include "support/test.hpp"

namespace {

double statistic(const std::string& name, const Audio& input, std::size_t index = 0) {
  return through("type: summary, statistic: " + name, input).samples.at(index);
}

double percentile_of(Series x, double percent) {
  std::ranges::sort(x);
  const double rank = percent / 100 * (x.size() - 1);
  return std::lerp(x[std::floor(rank)], x[std::ceil(rank)], rank - std::floor(rank));
}

}  // namespace

TEST_CASE("summary gives each statistic of each channel and band") {
  const Audio input{100, 2, 2, {0, 0, 0, 1, 0, 0, 0, -7, 0, 0, 0, 4, 0, 0, 0, 4}};
  for (const auto& [name, value] : {std::pair{"mean", 0.5},
                                    {"rms", std::sqrt(20.5)},
                                    {"std", 4.5},
                                    {"min", -7},
                                    {"max", 4},
                                    {"peak", 7},
                                    {"sum", 2},
                                    {"percentile", 2.5},
                                    {"median", 2.5}}) {
    const std::string tried = name;
    INFO(tried);
    CHECK(statistic(tried, input, 3) == Near{value, 1e-6});
    CHECK(statistic(tried, input, 2) == 0);
  }
  CHECK(statistic("std", {.samples = {1e7, 1e7 + 1, 1e7, 1e7 + 1}}) == 0.5);
  CHECK(warnings(chain({"type: summary, percent: 5"})) == Has{"percent has no effect"});
  CHECK_THROWS_WITH(statistic("mean", {}), doctest::Contains("no frames to measure"));
}

TEST_CASE("of levels, summary averages and adds the powers") {
  const Audio levels{100, 1, 1, {60, 60, -200, -200}, {}, true};
  CHECK(statistic("mean", levels) == Near{60 - 10 * std::log10(2), 1e-5});
  CHECK(statistic("rms", levels) == statistic("mean", levels));
  CHECK(statistic("sum", levels) == Near{60 + 10 * std::log10(2), 1e-5});
  CHECK(statistic("peak", levels) == 60);
  CHECK(statistic("std", levels) == 130);
  CHECK(statistic("mean", {100, 1, 1, {-200}, {}, true}) == -200);
  const Format spread =
      plan(chain({"type: frame_energy", "type: summary, statistic: std"})).sink_signal(0).format;
  CHECK((!spread.decibels && spread.kind == SignalKind::plain));
}

TEST_CASE("percentiles are exact for few values, and close for any number") {
  std::mt19937 random(2);
  std::normal_distribution<float> normal;
  const std::vector<std::pair<const char*, std::function<float(std::size_t)>>> kinds{
      {"samples", [&](std::size_t) { return normal(random); }},
      {"levels with silence",
       [&](std::size_t i) { return i % 20 == 0 ? -200 : 65 + 9 * normal(random); }},
      {"many octaves", [&](std::size_t) { return std::exp(8 * normal(random)); }},
      {"a ramp", [](std::size_t i) { return static_cast<float>(i); }}};
  for (const auto& kind : kinds) {
    for (const std::size_t frames : {1, 2, 32768, 400000}) {
      Audio input;
      for (std::size_t i = 0; i < frames; ++i) input.samples.push_back(kind.second(i));
      for (const double percent : {0.0, 10.0, 62.5, 95.0, 100.0}) {
        INFO(kind.first, ", ", frames, " frames, ", percent);
        const double exact = percentile_of(input.samples, percent);
        CHECK(statistic(fmt::format("percentile, percent: {}", percent), input) ==
              Near{exact, (frames <= 32768 ? 1e-7 : 5e-4) * std::abs(exact)});
      }
    }
  }

  Audio wide{100, 1, 240};
  for (std::size_t i = 0; i < std::size_t{240} * 20000; ++i)
    wide.samples.push_back(65 + 9 * normal(random));
  CHECK(statistic("percentile, percent: 10", wide, 239) ==
        Near{percentile_of(wide.band(239), 10), 0.02});
}

TEST_CASE("no statistic passes over a NaN") {
  Audio input = noise(5000);
  input.samples[100] = NAN;
  for (const char* name : {"max", "percentile", "mean"}) {
    CHECK_THROWS_WITH(
        through(fmt::format("type: summary, statistic: {}", name), input, {.block = 4096}),
        doctest::Contains("a NaN or an infinity"));
  }
}
