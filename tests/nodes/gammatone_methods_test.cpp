#include "support/gammatone.hpp"
#include "support/test.hpp"

namespace {

const std::vector<std::string> methods{"holdsworth", "slaney", "fir"};

Audio bank_of(const std::string& parameters, const Audio& input, const How& how = {}) {
  return through("type: gammatone_bank, " + parameters, input, how);
}

std::complex<double> analogue_response(double hz, double centre) {
  const double b = 1.019 * erb_1990(centre);
  const auto lobes = [&](double f) {
    return std::pow(std::complex(1.0, (f - centre) / b), -4) +
           std::pow(std::complex(1.0, (f + centre) / b), -4);
  };
  return lobes(hz) / std::abs(lobes(centre));
}

}  // namespace

TEST_CASE("slaney is the shift, filter and shift in double precision, and holdsworth agrees") {
  const Audio input = noise(5000);
  on_every_instruction_set([&](const std::string& name) {
    const Audio slaney = bank_of("bands: 11, method: slaney", input);
    const Audio holdsworth = bank_of("bands: 11", input);
    for (std::size_t band = 0; band < 11; ++band) {
      INFO(name, ", band ", band);
      const double hz = slaney.frequencies[band];
      ShiftFilterShift filter(4, hz, 1.019 * erb_1990(hz), 48000);
      CHECK(error_db(slaney.band(band), filter.real(input.samples)) < -140);
      CHECK(error_db(holdsworth.band(band), slaney.band(band)) < -80);
    }
  });
}

TEST_CASE("slaney's reported sections have the four zeros of the Laplace transform") {
  const Series sos = reported(
      plan(chain({"type: gammatone_bank, method: slaney, frequencies: [1000]"})), "n0", "sos");
  REQUIRE(sos.size() == 24);
  const double r = std::exp(-2 * pi * 1.019 * erb_1990(1000) / 48000);
  const double theta = 2 * pi * 1000 / 48000;
  const double far = std::sqrt(3 + 2 * std::sqrt(2));
  const Series s{-far, -1 / far, 1 / far, far};
  for (std::size_t i = 0; i < 4; ++i) {
    CHECK(sos[6 * i + 1] / sos[6 * i] ==
          Near{-r * (std::cos(theta) + s[i] * std::sin(theta)), 1e-12});
    CHECK(slice(sos, 6 * i + 2, 2) == Series{0, 1});
    CHECK(sos[6 * i + 4] == Near{-2 * r * std::cos(theta), 1e-12});
    CHECK(sos[6 * i + 5] == Near{r * r, 1e-12});
  }
}

TEST_CASE("fir is the sampled formula") {
  const Audio input = noise(7000);
  for (const int length_ms : {64, 120}) {
    const Audio out = bank_of(
        fmt::format("method: fir, bands: 3, order: 3, phase: 0.7, length_ms: {}", length_ms),
        input);
    for (std::size_t band = 0; band < 3; ++band) {
      const double hz = out.frequencies[band];
      const Series taps =
          sampled_gammatone(3, hz, 0.849 * erb_1990(hz), 0.7, length_ms * 48, 48000);
      CHECK(error_db(out.band(band), convolve(input.samples, taps)) < -100);
    }
  }
}

TEST_CASE("fir warns where its length cuts a band off") {
  CHECK(warnings(chain({"type: gammatone_bank, method: fir, length_ms: 20"})) ==
        Has{"20 ms cuts off"});
  CHECK(warnings(chain({"type: gammatone_bank, method: fir, low: 150"})).empty());
}

TEST_CASE("every method's envelope of a steady tone is its amplitude") {
  for (const std::string& method : methods) {
    const Audio out = bank_of("frequencies: [1000], output: envelope, method: " + method,
                              sine(1000, 9600, 48000, 0.5));
    CHECK(error_db(slice(out.samples, 4800, 4800), Series(4800, 0.5)) < -90);
  }
}

TEST_CASE("with align: peaks, every envelope peaks at the impulse, on a crest of its carrier") {
  constexpr std::size_t at = 2000;
  for (const std::string& method : methods) {
    for (const std::string more : {"", ", oversample: true"}) {
      const std::string parameters = "bands: 24, align: peaks, method: " + method + more;
      const Audio signal = bank_of(parameters, impulse(4000, 48000, at));
      const Audio envelope = bank_of(parameters + ", output: envelope", impulse(4000, 48000, at));
      for (std::size_t band = 0; band < signal.bands; ++band) {
        INFO(parameters, ", band ", band);
        CHECK(top(envelope.band(band)) == Near{at, 1});
        CHECK(signal.band(band)[at] / envelope.band(band)[at] > 0.9999);
        CHECK(std::abs(spectrum_at(signal.band(band), signal.frequencies[band], 48000)) ==
              Near{1, 0.03});
      }
    }
  }
}

TEST_CASE("an oversampled band is closer to the analogue filter, and in time with the others") {
  const Audio click = impulse(2000, 48000, 200);
  const auto error_from_analogue = [](const Series& h) {
    Series actual;
    Series wanted;
    for (double hz = 12000; hz < 21600; hz += 100) {
      actual.push_back(db(std::abs(spectrum_at(h, hz, 48000))));
      wanted.push_back(db(std::abs(analogue_response(hz, 19200))));
    }
    return error_db(actual, wanted);
  };
  const std::string bands = "frequencies: [11999, 12001, 19200]";
  const Audio plain = bank_of(bands, click);
  const Audio doubled = bank_of(bands + ", oversample: true", click, {.block = 61});
  CHECK(error_from_analogue(doubled.band(2)) < error_from_analogue(plain.band(2)) - 6);
  CHECK(std::abs(spectrum_at(doubled.band(2), 19200, 48000)) == Near{1, 1e-4});
  CHECK(doubled.band(0) == plain.band(0));

  const Audio envelope = bank_of(bands + ", oversample: true, output: envelope", click);
  CHECK(top(envelope.band(1)) == Near{static_cast<double>(top(envelope.band(0))), 1});
  CHECK(std::arg(spectrum_at(doubled.band(1), 12000, 48000) /
                 spectrum_at(doubled.band(0), 12000, 48000)) == Near{0, 0.02});
}

TEST_CASE("resynthesis is flat within 0.5 dB, with 4 ms of latency") {
  for (const double rate : {16000, 44100, 48000}) {
    CHECK(plan(shipped("resynthesis"), {{rate}}).latency() == std::lround(0.004 * rate));
    const Series h = run(shipped("resynthesis"), impulse(8000, rate, 500)).samples;
    CHECK(top(h) == 500);
    const double high = std::min(0.4 * rate, 16000.0);
    for (int i = 0; i <= 500; ++i) {
      const double hz = 100 * std::pow(high / 100, i / 500.0);
      INFO(hz, " Hz at ", rate);
      CHECK(db(std::abs(spectrum_at(h, hz, rate))) == Near{0, 0.5});
    }
  }
}

TEST_CASE("a bank too sparse for a flat sum says so") {
  CHECK(warnings(chain({"type: gammatone_bank, bands: 12, align: sum"})) == Has{"more bands"});
}

TEST_CASE("a combination that makes no sense says why") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"method: slaney, order: 3", "order 4 only"},
      {"length_ms: 10", "length_ms is for method: fir"},
      {"delay_ms: 2, align: peaks", "delay_ms is the latency of align: sum"},
      {"align: peaks, phase: 1", "align sets each band's phase"},
      {"align: sum, output: envelope", "envelopes do not add up"},
      {"method: fir, length_ms: 0.02", "it takes at least 3"}};
  for (const auto& [parameters, message] : cases) {
    CHECK(errors(chain({"type: gammatone_bank, " + parameters})) == Has{message});
  }
}
