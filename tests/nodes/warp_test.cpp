#include "support/kemar.hpp"
#include "support/test.hpp"

namespace {

/// The peak of the cross-correlation below 1.5 kHz, in microseconds.
double interaural_delay_us(const Series& left, const Series& right, double rate) {
  std::vector<std::complex<double>> cross;
  for (int i = 1; i <= 75; ++i) {
    cross.push_back(spectrum_at(right, 20.0 * i, rate) *
                    std::conj(spectrum_at(left, 20.0 * i, rate)));
  }
  Series correlation;
  for (int us = -1500; us <= 1500; us += 2) {
    double sum = 0;
    for (std::size_t i = 0; i < cross.size(); ++i) {
      sum += (cross[i] * std::polar(1.0, 2 * pi * 20 * (i + 1) * us * 1e-6)).real();
    }
    correlation.push_back(sum);
  }
  return 2.0 * top(correlation) - 1500;
}

Audio binaural(double azimuth, double elevation, double rate) {
  return run(shipped("hrtf"), impulse(1, rate),
             {.tail = true,
              .set = {fmt::format("hrtf.azimuth={}", azimuth),
                      fmt::format("hrtf.elevation={}", elevation)}});
}

struct WithResponse : Folder {
  explicit WithResponse(const Series& h) { write_audio(*this / "h.wav", {Kemar::rate, 1, 1, h}); }
  std::string node(const std::string& more) const {
    return "type: warp_design, file: " + *this / "h.wav" + ", " + more;
  }
  Series response(const std::string& more) const {
    return through(node(more), impulse(8000, Kemar::rate)).samples;
  }
  Plan design(const std::string& more) const { return plan(chain({node(more)}), {{Kemar::rate}}); }
  std::string refusal(const std::string& more) const {
    return errors(chain({node(more)}), {{Kemar::rate}});
  }
};

}  // namespace

TEST_CASE("the interaural delay is within 50 microseconds of the original's") {
  const Kemar kemar;
  for (std::size_t index = 11; index < kemar.size(); index += slowed_down() ? 400 : 33) {
    const double rate = index % 2 == 0 ? 44100 : index % 4 == 1 ? 16000 : 48000;
    INFO("azimuth ", kemar.azimuth(index), ", elevation ", kemar.elevation(index), ", at ", rate);
    const Audio out = binaural(kemar.azimuth(index), kemar.elevation(index), rate);
    CHECK(interaural_delay_us(out.channel(0), out.channel(1), rate) ==
          Near{interaural_delay_us(kemar.response(index, 0), kemar.response(index, 1), Kemar::rate),
               50});
  }
}

TEST_CASE("the level is the same at every rate, and left is left") {
  const auto level = [](const Audio& out, std::size_t ear) {
    const Series h = out.channel(ear);
    Series gains;
    for (int i = 2; i < 320; ++i) gains.push_back(std::abs(spectrum_at(h, 50.0 * i, out.rate)));
    return db(rms(gains));
  };
  const Audio native = binaural(60, 0, 44100);
  CHECK(level(native, 0) > level(native, 1) + 6);
  for (const double rate : {48000, 96000}) {
    const Audio out = binaural(60, 0, rate);
    for (const std::size_t ear : {0, 1}) CHECK(level(out, ear) == Near{level(native, ear), 0.3});
  }
}

TEST_CASE("every form and fit runs as it reports, in time with the response") {
  const Series h = Kemar().response(278, 0);
  const WithResponse file(h);
  for (const std::string more :
       {"fit: prony, order: 31, lambda: bark", "fit: yule_walker, lambda: erb",
        "fit: balanced, lambda: 0.5", "order: 15, lambda: 0.6", "form: wfir, order: 60"}) {
    INFO(more);
    const Series out = file.response(more);
    const double error = spectral_error_db(
        h, [&](double hz) { return std::abs(spectrum_at(out, hz, Kemar::rate)); });
    CHECK(error == Near{reported(file.design(more), "n0", "error_db")[0], 0.001});
    CHECK(error < 2);
    CHECK(interaural_delay_us(h, out, Kemar::rate) == Near{0, 20});
  }
  CHECK(reported(file.design("lambda: bark, fit: prony"), "n0", "lambda")[0] == Near{0.7564, 5e-5});
  CHECK(reported(file.design("lambda: erb, fit: prony"), "n0", "lambda")[0] == Near{0.7384, 5e-5});
}

TEST_CASE("the reported sections are the filter") {
  const WithResponse file(Kemar().response(100, 0));
  const Series sos = reported(file.design("fit: prony"), "n0", "sos");
  REQUIRE(sos.size() == 8 * 6);
  const Series out = file.response("fit: prony");
  for (const double hz : {200, 3000, 12000}) {
    double gain = 1;
    for (std::size_t i = 0; i < sos.size(); i += 6) {
      gain *= std::abs(spectrum_at(slice(sos, i, 3), hz, Kemar::rate) /
                       spectrum_at(slice(sos, i + 3, 3), hz, Kemar::rate));
    }
    CHECK(db(gain) == Near{db(std::abs(spectrum_at(out, hz, Kemar::rate))), 0.001});
  }
}

TEST_CASE("a simple filter is recovered with its gain, delay and polarity by every fit") {
  Series h(300);
  for (std::size_t k = 20; k < h.size(); ++k)
    h[k] = -0.3 * std::pow(0.9, k - 20) * std::cos(0.1 * (k - 20));
  const WithResponse file(h);
  for (const std::string fit : {"refined", "prony", "yule_walker", "balanced"}) {
    for (const int order : {2, 8}) {
      INFO(fit, ", order ", order);
      CHECK(
          error_db(slice(file.response(fmt::format("fit: {}, order: {}, lambda: 0.4", fit, order)),
                         0, 300),
                   h) < -50);
    }
  }
}

TEST_CASE("a response scaled by 0.01 gives the same filter, 40 dB down") {
  const Series h = Kemar().response(300, 0);
  CHECK(error_db(WithResponse(scaled(h, 0.01)).response(""),
                 scaled(WithResponse(h).response(""), 0.01)) < -60);
}

TEST_CASE("a SOFA file's own delays are honoured, and the nearest direction is reported") {
  const Folder here;
  REQUIRE(shell(here, "ncgen -k nc4 -o two.sofa " + source_path("tests/data/two_directions.cdl"))
              .status == 0);
  for (const std::string type : {"convolver", "warp_design, order: 1"}) {
    const std::string node = "type: " + type + ", azimuth: 70, file: " + here / "two.sofa";
    CHECK(reported(plan(chain({node})), "n0", "azimuth")[0] == Near{90, 1e-4});
    const Audio out = through(node, impulse(100));
    CHECK(out.channel(0)[10] == Near{1, 0.01});
    CHECK(out.channel(1)[40] == Near{0.5, 0.01});
  }
}

TEST_CASE("what cannot be designed is refused with the cause") {
  CHECK(WithResponse(Series(100)).refusal("") == Has{"is silent"});
  const WithResponse file(noise(20).samples);
  CHECK(file.refusal("") == Has{"order 16 is too high for a response of 20 samples"});
  CHECK(file.refusal("order: 2, lambda: 1") == Has{"strictly between -1 and 1"});
  CHECK(file.refusal("order: 2, lambda: -1.5") == Has{"strictly between -1 and 1"});
  CHECK(file.refusal("form: wfir, fit: prony") == Has{"fit is for form: wiir"});
  CHECK(file.refusal("azimuth: 30") == Has{"azimuth picks from a SOFA file"});

  write_file(file / "cut.sofa", read_file(kemar_path()).substr(0, 300));
  CHECK(errors(chain({"type: warp_design, file: " + file / "cut.sofa"})) == Has{"damaged"});
  CHECK(errors(chain({"type: warp_design, file: " + kemar_path()}), {{48000, 2}}) ==
        Has{"{type: downmix}"});
}

TEST_CASE("a signal too slow to fit is refused") {
  CHECK(errors(chain({"type: resample, rate: 100", "type: warp_design, file: " + kemar_path()})) ==
        Has{"needs a rate of at least 250 Hz, and its input has 100 Hz"});
}
