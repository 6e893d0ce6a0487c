#include "support/test.hpp"

namespace {

/// Lyon's cascade as a plain loop in double precision.
Audio plain_car(const Audio& input, std::size_t sections) {
  Audio out{input.rate, 1, sections, Series(input.frames() * sections)};
  Series signal = input.samples;
  for (std::size_t band = sections; band-- > 0;) {
    const double place = 0.1 + 0.8 * band / (sections - 1);
    const double theta = 2 * pi * 165.4 * (std::pow(10, 2.1 * place) - 1) / input.rate;
    const double r = 1 - 0.2 * theta;
    const double c = std::cos(theta);
    const double h = std::sin(theta);
    const double g = (1 - 2 * r * c + r * r) / (1 - (2 * c - h * h) * r + r * r);
    double w = 0;
    double v = 0;
    for (std::size_t k = 0; k < signal.size(); ++k) {
      const double next_w = signal[k] + r * (w * c - v * h);
      v = r * (v * c + w * h);
      w = next_w;
      out.at(k, 0, band) = signal[k] = g * (signal[k] + h * v);
    }
  }
  return out;
}

}  // namespace

TEST_CASE("car_cascade matches a plain loop in every band, on every instruction set") {
  const Audio input = noise(6000);
  for (const std::size_t sections : {3, 32, 100}) {
    const Audio expected = plain_car(input, sections);
    on_every_instruction_set([&](const std::string& name) {
      const Audio actual =
          through(fmt::format("type: car_cascade, sections: {}", sections), input, {.block = 77});
      for (std::size_t band = 0; band < sections; ++band) {
        INFO(name, ", band ", band, " of ", sections);
        CHECK(error_db(actual.band(band), expected.band(band)) < -70);
      }
    });
  }
}

TEST_CASE("the default cascade has the published peaks, and a gain of 1 at DC") {
  struct Row {
    std::size_t band;
    double pole_hz, peak_hz, gain_db;
  };
  const Audio out = run(shipped("car"), impulse(1), {.tail = true});
  for (const Row& row :
       {Row{0, 102.8, 111, 29.98}, Row{25, 547.1, 593, 49.01}, Row{50, 1727.0, 1857, 52.21},
        Row{75, 4861.1, 5074, 41.91}, Row{99, 12673.7, 10813, 1.91}}) {
    const Series h = out.band(row.band);
    const auto gain_at = [&](double hz) { return db(std::abs(spectrum_at(h, hz, 48000))); };
    CHECK(out.frequencies[row.band] == Near{row.pole_hz, 0.05});
    CHECK(gain_at(row.peak_hz) == Near{row.gain_db, 0.05});
    CHECK(gain_at(row.peak_hz) >
          std::max(gain_at(0.98 * row.peak_hz), gain_at(1.02 * row.peak_hz)));
    CHECK(spectrum_at(h, 0, 48000).real() == Near{1, 1e-3});
  }
}

TEST_CASE("the top of the cascade is lowered to fit, unless it was given") {
  CHECK(warnings(shipped("car"), {{16000}}) == Has{"x_high is lowered from 0.9"});
  CHECK(run(shipped("car"), noise(0, 1, 16000)).frequencies.back() < 8000);
  CHECK(errors(chain({"type: car_cascade, x_high: 0.9"}), {{16000}}) == Has{"Nyquist"});
}

TEST_CASE("damping that makes a section unstable is refused") {
  for (const std::string damping : {"0", "-0.1", "1.5"}) {
    CHECK(errors(chain({"type: car_cascade, damping: " + damping})) == Has{"unstable"});
  }
  CHECK(errors(chain({"type: car_cascade, sections: 4096"})) == Has{"float32 cannot hold that"});
}
