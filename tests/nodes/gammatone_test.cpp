#include "support/gammatone.hpp"

#include "runner/runner.hpp"
#include "support/test.hpp"

namespace {

// From Holdsworth et al. (1988), with its misprint for order 5 put right.
const Series inverse_a{0.318, 0.637, 0.849, 1.019, 1.164, 1.293, 1.411, 1.520, 1.621};
const Series width_3_db{2.000, 1.287, 1.020, 0.870, 0.771, 0.700, 0.645, 0.602, 0.566};

Audio bank(const std::string& parameters, const Audio& input, const How& how = {}) {
  return through("type: gammatone_bank, " + parameters, input, how);
}

/// For a gain of 1 at the centre, by Parseval.
double measured_erb(const Series& h, double rate) { return rms(h) * rms(h) * h.size() * rate / 2; }

double measured_3db_width(const Series& h, double centre, double rate) {
  const auto edge = [&](double outside) {
    double inside = centre;
    for (int step = 0; step < 24; ++step) {
      const double middle = (inside + outside) / 2;
      (std::norm(spectrum_at(h, middle, rate)) > 0.5 ? inside : outside) = middle;
    }
    return inside;
  };
  return edge(centre + 500) - edge(centre - 500);
}

}  // namespace

TEST_CASE("the paper's worked example is measured from the output") {
  const std::string node = "type: gammatone_bank, frequencies: [1000], erb: moore_glasberg_1983";
  const Series h = through(node, impulse(8000)).samples;
  CHECK(std::abs(spectrum_at(h, 1000, 48000)) == Near{1, 1e-5});
  CHECK(measured_erb(h, 48000) == Near{128.14, 0.06});  // 1.019 is itself rounded by 0.04%.
  CHECK(measured_3db_width(h, 1000, 48000) == Near{113.59, 0.02});
  CHECK(reported(plan(chain({node})), "n0", "b_hz")[0] == Near{130.57, 0.005});
}

TEST_CASE("the table of bandwidths is measured from the output") {
  // At a quarter of the rate, and narrow, the image from -fc stays out of the measurement.
  const double b = 0.05 * erb_1990(12000);
  for (int order = 1; order <= 9; ++order) {
    INFO("order ", order);
    const std::string band = fmt::format("frequencies: [12000], order: {}", order);
    const Series h = bank(band + ", bandwidth: 0.05", impulse(8000)).samples;
    CHECK(b / measured_erb(h, 48000) == Near{inverse_a[order - 1], 0.0006});
    CHECK(measured_3db_width(h, 12000, 48000) / b == Near{width_3_db[order - 1], 0.0006});
    CHECK(reported(plan(chain({"type: gammatone_bank, " + band})), "n0", "bandwidth")[0] ==
          inverse_a[order - 1]);
  }
}

TEST_CASE("every order equals the paper's shift, filter and shift, on every instruction set") {
  const Audio input = noise(3000);
  for (int order = 1; order <= 9; ++order) {
    // Fewer bands than lanes, an odd vector, and an overlapping one.
    const std::size_t bands = order % 3 == 0 ? 3 : order % 3 == 1 ? 37 : 16;
    const std::string parameters = fmt::format("order: {}, bands: {}, low: 20", order, bands);
    std::vector<Series> signals;
    std::vector<Series> envelopes;
    for (const double hz : bank(parameters, noise(0)).frequencies) {
      const ShiftFilterShift filter(order, hz, inverse_a[order - 1] * erb_1990(hz), 48000);
      signals.push_back(ShiftFilterShift(filter).real(input.samples));
      envelopes.push_back(ShiftFilterShift(filter).magnitude(input.samples));
    }
    on_every_instruction_set([&](const std::string& name) {
      const Audio signal = bank(parameters, input);
      const Audio envelope = bank(parameters + ", output: envelope", input, {.block = 100});
      for (std::size_t band = 0; band < bands; ++band) {
        INFO(name, ", order ", order, ", band ", band);
        CHECK(error_db(signal.band(band), signals[band]) < -80);
        CHECK(error_db(envelope.band(band), envelopes[band]) < -80);
      }
    });
  }
}

TEST_CASE("the narrowest bands at the highest rates stay exact, also for faint input") {
  for (const int order : {4, 9}) {
    Audio input = noise(100000, 1, 768000);
    input.samples = scaled(input.samples, 0x1p-40);
    ShiftFilterShift filter(order, 20, inverse_a[order - 1] * erb_1990(20), 768000);
    CHECK(error_db(bank(fmt::format("frequencies: [20], order: {}", order), input).samples,
                   filter.real(input.samples)) < -120);
  }
}

TEST_CASE("bands beside 0 Hz and the Nyquist frequency stay exact, narrow or wide") {
  const Audio input = noise(20000);
  for (const double bandwidth : {0.01, 1.0, 20.0}) {
    const std::string bands =
        fmt::format("frequencies: [1, 8, 300, 21600, 23900, 23999.9], bandwidth: {}", bandwidth);
    const Audio signal = bank(bands, input);
    const Audio envelope = bank(bands + ", output: envelope", input);
    for (std::size_t band = 0; band < signal.bands; ++band) {
      const double hz = signal.frequencies[band];
      INFO(hz, " Hz, bandwidth ", bandwidth);
      const ShiftFilterShift filter(4, hz, bandwidth * erb_1990(hz), 48000);
      CHECK(error_db(signal.band(band), ShiftFilterShift(filter).real(input.samples)) < -80);
      CHECK(error_db(envelope.band(band), ShiftFilterShift(filter).magnitude(input.samples)) < -80);
    }
  }
}

TEST_CASE("ten minutes of noise through a 50 Hz band end as accurately as they began") {
  constexpr std::size_t second = 48000;
  const Series loop = noise(second + 1).samples;
  constexpr std::size_t total = 600 * second;
  Runner runner(plan(chain({"type: gammatone_bank, frequencies: [50]"})), {});
  std::size_t read = 0;
  std::size_t written = 0;
  Series first;
  Series last;
  runner.run({{[&](std::span<float> room) {
                room = room.first(std::min(room.size(), total - read));
                for (float& x : room) x = static_cast<float>(loop[read++ % loop.size()]);
                return room.size();
              }},
              {[&](std::span<const float> samples) {
                for (const float y : samples) {
                  if (written < 2 * second) first.push_back(y);
                  if (written++ >= total - 2 * second) last.push_back(y);
                }
              }}});

  // The filter forgets within a second, so the reference starts a second before what it checks.
  const auto error_from = [&](std::size_t start, const Series& actual) {
    Series x;
    for (std::size_t i = start; i < start + 2 * second; ++i) x.push_back(loop[i % loop.size()]);
    const Series y = ShiftFilterShift(4, 50, 1.019 * erb_1990(50), 48000).real(x);
    return error_db(slice(actual, second, second), slice(y, second, second));
  };
  CHECK(error_from(0, first) < -85);
  CHECK(error_from(total - 2 * second, last) == Near{error_from(0, first), 1});
}

TEST_CASE("centres lie evenly on each scale, from low to high") {
  const std::vector<std::pair<std::string, double (*)(double)>> scales{
      {"erb", [](double f) { return std::log(f + 9.26449 * 24.7); }},
      {"bark",
       [](double f) { return 13 * std::atan(0.00076 * f) + 3.5 * std::atan(f * f / 5.625e7); }},
      {"log", [](double f) { return std::log(f); }},
      {"linear", [](double f) { return f; }}};
  for (const auto& [name, position] : scales) {
    const Series f = bank("bands: 11, low: 100, high: 9000, scale: " + name, noise(0)).frequencies;
    CHECK(f.front() == 100);
    CHECK(f.back() == 9000);
    for (std::size_t i = 0; i < 11; ++i) {
      CHECK((position(f[i]) - position(100)) / (position(9000) - position(100)) ==
            Near{i / 10.0, 1e-12});
    }
  }
}

TEST_CASE("the default bank follows the rate") {
  CHECK(bank("", noise(0, 1, 48000)).frequencies.back() == 16000);
  CHECK(bank("", noise(0, 1, 8000)).frequencies.back() == 3600);
  CHECK(bank("", noise(0)).frequencies.size() == 64);
}

TEST_CASE("Wang and Brown's formula sets the width") {
  const Series h = bank("frequencies: [2000], erb: wang_brown_2008", impulse(4000)).samples;
  CHECK(measured_erb(h, 48000) == Near{24.673 * (0.004368 * 2000 + 1), 0.15});
}

TEST_CASE("the tail holds the ring-out down to -120 dB") {
  const Series h = bank("frequencies: [100], output: envelope", impulse(1), {.tail = true}).samples;
  CHECK(db(h.back() / peak_of(h)) == Near{-120, 0.5});
}
