// weighting, filter_bank and the graph sound_level, by IEC 61672-1 and IEC 61260-1.
#include "support/test.hpp"

namespace {

/// IEC 61672-1, Annex E.
double analogue_db(char curve, double hz) {
  const double f2 = hz * hz;
  const double c = 12194.0 * 12194 * f2 / ((f2 + 20.6 * 20.6) * (f2 + 12194.0 * 12194));
  return curve == 'c' ? db(c) + 0.062
                      : db(c * f2 / std::sqrt((f2 + 107.7 * 107.7) * (f2 + 737.9 * 737.9))) + 2;
}

/// Of rows of six, as SciPy has them.
std::complex<double> response(std::span<const double> sos, double hz, double rate) {
  const std::complex<double> q = std::polar(1.0, -2 * pi * hz / rate);
  std::complex<double> product = 1;
  for (; !sos.empty(); sos = sos.subspan(6))
    product *= (sos[0] + (sos[1] + sos[2] * q) * q) / (sos[3] + (sos[4] + sos[5] * q) * q);
  return product;
}

Series centres(const std::string& keys, double rate = 48000) {
  return plan(chain({"type: filter_bank, " + keys}), {{rate}}).sink_signal(0).format.frequencies;
}

}  // namespace

TEST_CASE(
    "A and C follow the analogue curves up to 0.42 of the rate, and K the standard's filter") {
  CHECK(analogue_db('a', 100) == Near{-19.1, 0.05});
  CHECK(analogue_db('a', 10000) == Near{-2.5, 0.05});
  const Series k = reported(plan(chain({"type: weighting, curve: k"})), "n0", "sos");
  CHECK(db(std::abs(response(k, 997, 48000))) == Near{0.691, 0.001});
  for (const double rate :
       {1000, 4000, 8000, 11025, 16000, 22050, 32000, 44100, 48000, 88200, 96000, 192000, 768000}) {
    for (const char curve : {'a', 'c', 'k'}) {
      const Series answer = through(fmt::format("type: weighting, curve: {}", curve),
                                    impulse(static_cast<std::size_t>(rate / 4), rate))
                                .samples;
      double worst = 0;
      for (int step = 0; step <= 24; ++step) {
        const double hz =
            0.42 * rate *
            (step < 8 ? 1 - step / 9.0 : std::pow(100 / rate / 4.2, (step - 7) / 17.0));
        const double wanted = curve == 'k' ? db(std::abs(response(k, std::min(hz, 24000.0), 48000)))
                                           : analogue_db(curve, hz);
        worst = std::max(worst, std::abs(db(std::abs(spectrum_at(answer, hz, rate))) - wanted));
      }
      CHECK_MESSAGE(worst < 0.1, curve, " at ", rate);
    }
  }
}

TEST_CASE("octaves and third octaves keep the limits of class 1") {
  // In octaves from the centre of an octave band: the least and the most attenuation.
  const std::vector<std::array<double, 3>> limits{
      {0, -0.4, 0.4},      {0.125, -0.4, 0.5}, {0.25, -0.4, 0.7}, {0.375, -0.4, 1.4},
      {0.4999, -0.4, 5.3}, {0.5001, 1.2, 1e9}, {1, 16.6, 1e9},    {2, 40.5, 1e9},
      {3, 60, 1e9},        {4, 70, 1e9},       {6, 70, 1e9}};
  const double octave = std::pow(10, 0.3);
  for (const double rate : {8000, 16000, 22050, 24000, 44100, 47200, 48000, 96000, 192000}) {
    for (const int fraction : {1, 3}) {
      const Plan planned =
          plan(chain({fmt::format("type: filter_bank, per_octave: {}", fraction)}), {{rate}});
      const Series& middles = planned.sink_signal(0).format.frequencies;
      const Series sos = reported(planned, "n0", "sos");
      for (std::size_t band = 0; band < middles.size(); ++band) {
        for (const auto& [octaves, least, most] : limits) {
          const double ratio = 1 + (std::pow(octave, 0.5 / fraction) - 1) /
                                       (std::sqrt(octave) - 1) * (std::pow(octave, octaves) - 1);
          for (const double hz : {middles[band] / ratio, middles[band] * ratio}) {
            if (hz >= rate / 2) continue;
            const double loss =
                -db(std::abs(response(std::span(sos).subspan(24 * band, 24), hz, rate)));
            CHECK_MESSAGE((loss >= least && loss <= most), loss, " dB at ", hz, " in 1/", fraction,
                          " at ", middles[band], " of ", rate);
          }
        }
      }
    }
  }
}

TEST_CASE("filter_bank lays its bands where it is told") {
  const Format thirds = plan(chain({"type: filter_bank"})).sink_signal(0).format;
  CHECK((thirds.bands == 30 && thirds.band_labels[1] == "31.5 Hz" &&
         thirds.band_labels[29] == "20000 Hz"));
  CHECK(thirds.frequencies[16] == Near{1000, 1e-9});
  CHECK(centres("per_octave: 3", 44100).size() == 29);
  CHECK(centres("per_octave: 1, low: 125, high: 8000").size() == 7);
  CHECK(centres("per_octave: 2, low: 1000, high: 1000") == Series{1000 * std::pow(10, 0.075)});

  const auto edges = [](const std::string& keys) {
    return reported(plan(chain({"type: filter_bank, bands: 2, " + keys})), "n0", "edges");
  };
  const auto greenwood = [](double place) { return 165.4 * (std::pow(10, 2.1 * place) - 0.88); };
  CHECK(edges(fmt::format("low: {}, high: {}", greenwood(0.2), greenwood(0.8)))[1] ==
        Near{greenwood(0.5), 1e-6});
  CHECK(edges("low: 100, high: 10000, scale: log")[1] == Near{1000, 1e-6});
  CHECK(edges("low: 0, high: 24000, scale: linear")[1] == Near{12000, 1e-6});

  for (const auto& [keys, message] : {std::pair{"edges: [300, 200]", "must ascend"},
                                      {"edges: [300]", "at least two"},
                                      {"edges: [300, 30000]", "Nyquist"},
                                      {"edges: [1, 2], bands: 3", "no effect beside"},
                                      {"low: 500, high: 400", "must be below high"},
                                      {"low: 0", "above 0"},
                                      {"per_octave: 1, high: 23000", "reaches up to 44668"},
                                      {"kind: linkwitz_riley, order: 3", "even order"},
                                      {"scale: erb", "scale needs bands"}})
    CHECK(errors(chain({fmt::format("type: filter_bank, {}", keys)})) == Has{message});
  CHECK(errors(chain({"type: gammatone_bank", "type: filter_bank"})) ==
        Has{"one band, or its own 30"});
}

TEST_CASE("each band is the Butterworth filter of its edges, for one input or for as many") {
  const Audio input = noise(3000);
  on_every_instruction_set([&](const std::string& name) {
    INFO(name);
    for (const auto& [bands, order] : {std::pair{3, 3}, {11, 5}, {16, 2}}) {
      const std::string bank = fmt::format(
          "type: filter_bank, bands: {}, order: {}, low: 100, high: 7000", bands, order);
      const Series edges = reported(plan(chain({bank})), "n0", "edges");
      const Audio once = through(bank, input, {.block = 300});
      const Audio twice = run(chain({bank, bank}), input);
      for (int band = 0; band < bands; ++band) {
        const std::string alone =
            fmt::format("type: filter, kind: bandpass, order: {}, hz: [{}, {}]", order, edges[band],
                        edges[band + 1]);
        CHECK(error_db(once.band(band), through(alone, input).samples) < -120);
        CHECK(error_db(twice.band(band), run(chain({alone, alone}), input).samples) < -120);
      }
    }
  });
}

TEST_CASE("Linkwitz-Riley bands cross at -6 dB, and add up to a flat magnitude") {
  for (const int order : {2, 4, 6, 8}) {
    const std::string bank =
        fmt::format("type: filter_bank, kind: linkwitz_riley, order: {}, ", order);
    for (const char* keys : {"edges: [200, 500, 4000]", "per_octave: 1, low: 125", "bands: 1"}) {
      const Series sum = run(chain({bank + keys, "type: sum"}), impulse(16000)).samples;
      for (const double hz : {0, 50, 200, 333, 1000, 4000, 15000, 24000})
        CHECK(db(std::abs(spectrum_at(sum, hz, 48000))) == Near{0, 1e-3});
    }
    const Audio two = through(bank + "edges: [1000]", impulse(4000));
    for (const std::size_t band : {0, 1})
      CHECK(std::abs(spectrum_at(two.band(band), 1000, 48000)) == Near{0.5, 1e-5});
  }
}

TEST_CASE("sound_level reads a calibrator, a tone burst and a background as a meter should") {
  enum { laeq, lafmax, lcpeak, la90, third_octaves, laf };
  const How pascals{.set = {"calibration_db=93.98"}};
  for (const double rate : {16000, 44100, 96000}) {
    const auto seconds = [&](double count) { return static_cast<std::size_t>(count * rate); };
    const std::vector<Audio> steady =
        run_all(shipped("sound_level"), {sine(1000, seconds(6), rate, std::sqrt(2))}, pascals);
    for (const int sink : {laeq, lafmax, la90}) CHECK(steady[sink].samples[0] == Near{93.98, 0.05});
    CHECK(steady[lcpeak].samples[0] == Near{96.99, 0.4});
    CHECK(steady[third_octaves].samples[16] == Near{93.98, 0.05});
    CHECK((steady[laf].rate == 100 && steady[laf].frames() == 600));

    // IEC 61672-1, Table 4: what Fast reads of a burst of 4 kHz, against the steady tone.
    for (const auto& [length, drop] : {std::pair{0.2, -1.0}, {0.002, -18.0}, {0.00025, -27.0}}) {
      Audio burst = sine(4000, seconds(length), rate, std::sqrt(2));
      burst.samples.resize(seconds(1));
      CHECK(run_all(shipped("sound_level"), {burst}, pascals)[lafmax].samples[0] ==
            Near{93.98 + 0.96 + drop, length < 0.001 ? 1 : 0.15});
    }
  }

  Audio passing = sine(1000, 160000, 16000, std::sqrt(2) / 100);
  for (std::size_t frame = 64000; frame < 80000; ++frame) passing.samples[frame] *= 100;
  const std::vector<Audio> street = run_all(shipped("sound_level"), {passing});
  CHECK(street[laeq].samples[0] == Near{90, 0.05});
  CHECK(street[la90].samples[0] == Near{60, 0.05});
  // After the sound, Fast falls by 34.7 dB a second.
  CHECK(street[laf].samples[510] - street[laf].samples[560] == Near{17.37, 0.1});
  for (const Audio& sink : run_all(shipped("sound_level"), {{.samples = Series(2000)}}))
    CHECK(sink.samples == Series(sink.samples.size(), -200));
}
