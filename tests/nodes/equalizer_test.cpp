#include <cstring>
#include <random>

#include "gammatone/dsp/pchip.hpp"
#include "runner/runner.hpp"
#include "support/gammatone.hpp"
#include "support/test.hpp"

namespace {

const Series slider_hz{150,  250,  350,  450,  570,  700,  840,  1000, 1170, 1370,
                       1600, 1850, 2150, 2500, 2900, 3400, 4000, 4800, 5800, 7000};

double bark_of(double hz) {
  return 13 * std::atan(0.00076 * hz) + 3.5 * std::atan(hz * hz / 5.625e7);
}

std::string as_list(const Series& values) {
  std::string text;
  for (const double value : values) text += fmt::format("{},", value);
  return "[" + text + "]";
}

Series zigzag(double size) {
  Series sliders;
  for (int i = 0; i < 20; ++i) sliders.push_back(i % 2 == 0 ? size : -size);
  return sliders;
}

Audio equalize(const Series& sliders, const Audio& input, bool tail = false) {
  return run(shipped("equalizer"), input, {.tail = tail, .set = {"eq.db=" + as_list(sliders)}});
}

/// From 20 Hz to 20 kHz, and right at each slider, where the curve has its extremes and corners.
double worst_error_db(const Series& sliders, double rate, std::size_t usable = 20) {
  const Series h = equalize(sliders, impulse(1, rate), true).samples;
  Series barks;
  for (const double hz : slice(slider_hz, 0, usable)) barks.push_back(bark_of(hz));
  const dsp::Pchip wanted(barks, std::span(sliders).first(usable));
  Series frequencies = slice(slider_hz, 0, usable);
  const int points = slowed_down() ? 20 : 400;
  for (int i = 0; i <= points; ++i)
    frequencies.push_back(20 * std::pow(std::min(1000.0, rate / 40), 1.0 * i / points));
  double worst = 0;
  for (const double hz : frequencies)
    worst = std::max(worst, std::abs(db(std::abs(spectrum_at(h, hz, rate))) - wanted(bark_of(hz))));
  return worst;
}

}  // namespace

TEST_CASE("the classic equalizer is the direct sum of the sampled impulse responses") {
  const Audio input = noise(6000);
  const Series gains = zigzag(7);
  Series h(3072);
  for (std::size_t band = 0; band < 20; ++band) {
    const double hz = slider_hz[band];
    const Series taps =
        sampled_gammatone(4, hz, 1.019 * 24.673 * (0.004368 * hz + 1), 0, 3072, 48000);
    for (std::size_t k = 0; k < h.size(); ++k) h[k] += std::pow(10, gains[band] / 20) * taps[k];
  }
  const Audio out =
      run(shipped("equalizer_classic"), input, {.set = {"gains.db=" + as_list(gains)}});
  CHECK(error_db(out.samples, convolve(input.samples, h)) < -90);
}

TEST_CASE("the wanted curve is SciPy's PchipInterpolator") {
  const Series xs{0, 1, 2.5, 3, 5};
  const Series ys{4, -2, 0, 6, 7};
  const dsp::Pchip curve(xs, ys);
  const Series expected{1.3908000000, -1.5823133903, 3.9362171946, 6.9540441176};
  const Series at{0.3, 1.7, 2.8, 4.5};
  for (std::size_t i = 0; i < at.size(); ++i) CHECK(curve(at[i]) == Near{expected[i], 1e-9});
}

TEST_CASE("at 0 dB the equalizer returns its input bit for bit") {
  Audio input = noise(3000, 2);
  input.samples[5] = -0.0;
  input.samples[6] = 0x1p-140;
  const Audio out = run(shipped("equalizer"), input);
  REQUIRE(out.samples.size() == input.samples.size());
  CHECK(std::memcmp(out.samples.data(), input.samples.data(),
                    input.samples.size() * sizeof(double)) == 0);
  CHECK(plan(shipped("equalizer")).latency() == 0);
}

TEST_CASE(
    "the response is within 0.5 dB of the wanted curve, for single sliders, zigzags and random "
    "settings") {
  std::mt19937 random(1);
  std::vector<Series> settings{zigzag(20), zigzag(-20), zigzag(12), Series(20, -20)};
  for (std::size_t i = 0; i < 40; ++i)
    settings.emplace_back(20, 0.0)[i / 2] = i % 2 == 0 ? 20 : -20;
  for (int i = 0; i < 24; ++i) {
    for (double& value : settings.emplace_back(20))
      value = i % 2 == 0 ? 40.0 * (random() % 2) - 20 : random() % 401 / 10.0 - 20;
  }
  if (slowed_down()) settings.resize(1);
  double worst = 0;
  for (const double rate : {44100, 48000, 96000}) {
    for (const Series& sliders : settings) {
      INFO(as_list(sliders), " at ", rate);
      const double error = worst_error_db(sliders, rate);
      CHECK(error < 0.5);
      worst = std::max(worst, error);
    }
  }
  MESSAGE("largest error: ", worst, " dB");
}

TEST_CASE("at 8 and 16 kHz it works with the bands that fit") {
  CHECK(worst_error_db(zigzag(20), 16000) < 0.5);
  CHECK(worst_error_db(zigzag(20), 8000, 16) < 0.5);
  CHECK(warnings(shipped("equalizer"), {{8000}}) == Has{"the bands from 4000 Hz up"});
  CHECK(warnings(shipped("equalizer"), {{16000}}).empty());
}

TEST_CASE("its own noise and distortion on a sine stay below -80 dB, on every instruction set") {
  on_every_instruction_set([](const std::string& name) {
    for (const double hz : {150, 1170}) {  // Each is 40 dB below its neighbours.
      INFO(name, " at ", hz);
      const Series y = slice(equalize(zigzag(-20), sine(hz, 38400)).samples, 33600, 4800);
      const std::complex<double> tone = spectrum_at(y, hz, 48000) / 2400.0;
      Series pure;
      for (int k = 0; k < 4800; ++k)
        pure.push_back((tone * std::polar(1.0, 2 * pi * hz * k / 48000)).real());
      CHECK(db(std::abs(tone)) == Near{-20, 0.5});
      CHECK(error_db(y, pure) < -80);
    }
  });
}

TEST_CASE("moving sliders makes no click, even before the last move has ended") {
  Runner runner(plan(shipped("equalizer")), {.parcel_ticks = 512});
  const Series input = sine(1000, 24000, 48000, 0.1).samples;
  Series output;
  Diagnostics diagnostics;
  std::size_t read = 0;
  runner.run(
      {{[&](std::span<float> room) {
         if (read == 10240 || read == 10752) {
           runner.engine().glide_to(
               changed(runner.plan(), {"eq.db=" + as_list(zigzag(read == 10240 ? 20 : -20))}),
               diagnostics);
         }
         room = room.first(std::min(room.size(), input.size() - read));
         for (float& x : room) x = static_cast<float>(input[read++]);
         return room.size();
       }},
       {[&](std::span<const float> y) { output.insert(output.end(), y.begin(), y.end()); }}});
  CHECK(peak_of(slice(output, 9000, 1000)) == Near{0.1, 1e-6});
  CHECK(db(peak_of(slice(output, 23000, 1000))) == Near{0, 0.5});
  CHECK(db(peak_above(4000, slice(output, 5000, 19000), 48000)) < -80);
}
