// Whether the shipped graphs do the jobs that they are named for.
#include "support/with_input.hpp"

namespace {

/// That of the middle of the output, for a tone of that RMS.
double tone_level(const std::string& graph, const std::string& setting, double hz, double level_db,
                  double rate) {
  const Audio tone =
      sine(hz, std::size_t(rate / 2), rate, std::sqrt(2.0) * std::pow(10, level_db / 20));
  return db(rms(slice(run(shipped(graph), tone, {.set = {setting}}).samples, std::size_t(rate / 4),
                      std::size_t(rate / 10))));
}

/// The recorded voice that ALSA tests loudspeakers with.
Audio spoken(double rate) {
  const WithInput here;
  here.make(
      fmt::format("sox /usr/share/sounds/alsa/{{Front,Rear,Side}}_Left.wav -r {} x.wav", rate));
  return read_audio(here / "x.wav");
}

}  // namespace

TEST_CASE("hearing_aid meets NAL-R within 1 dB for quiet sound, and compresses loud sound") {
  const Series hz{250, 500, 1000, 2000, 4000, 6000};
  for (const auto& [audiogram, gains] :
       {std::pair{"fit.audiogram=[20, 25, 35, 45, 55, 60]", Series{0, 5, 17.1, 18.2, 20.3, 21.85}},
        {"fit.audiogram=[60, 65, 70, 75, 80, 85]",
         Series{14.08, 24.63, 35.18, 34.73, 35.28, 36.83}}}) {
    for (const double rate : {16000, 48000}) {
      for (std::size_t i = 0; i < hz.size(); ++i)
        CHECK(tone_level("hearing_aid", audiogram, hz[i], -43, rate) + 43 == Near{gains[i], 1});
    }
  }
  CHECK(tone_level("hearing_aid", "fit.audiogram=0", 1000, -10, 48000) < -15);
}

TEST_CASE("hearing_loss takes a tone at threshold to 0 dB SPL, and leaves one at 105") {
  for (const double rate : {16000, 48000}) {
    for (const double hz : {250, 500, 1000, 2000, 4000, 6000}) {
      const auto spl = [&](double given) {
        return 100 + tone_level("hearing_loss", "loss.a=60", hz, given - 100, rate);
      };

      CHECK(spl(60) == Near{0, 1.2});
      CHECK(spl(105) == Near{105, 1.2});
    }
  }
}

TEST_CASE("ratio_mask leaves an error below -10 dB for speech in white noise at 0 dB") {
  const Audio speech = spoken(16000);
  Audio hiss = noise(speech.frames(), 1, 16000);
  hiss.samples = scaled(hiss.samples, rms(speech.samples) / rms(hiss.samples));
  const std::vector<Audio> out = run_all(shipped("ratio_mask"), {speech, hiss});
  CHECK(peak_of(out[0].samples) <= 1);
  CHECK(error_db(out[1].samples, speech.samples) < -10);
}

TEST_CASE("vocoder keeps the level and the length, and not the waveform") {
  for (const double rate : {16000, 96000}) {
    const Audio speech = spoken(rate);
    const Series out = run(shipped("vocoder"), speech).samples;
    CHECK(db(rms(out) / rms(speech.samples)) == Near{0, 1});
    CHECK(error_db(out, speech.samples) > 0);
  }
}

TEST_CASE("envelope follows a modulation in time, with under 200 ms of latency") {
  for (const double rate : {16000, 44100, 96000}) {
    CHECK(plan(shipped("envelope"), {{rate}}).latency() < 0.2 * rate);
    Audio sound = noise(std::size_t(2 * rate), 1, rate);
    for (std::size_t k = 0; k < sound.frames(); ++k)
      sound.at(k) *= 1 + std::cos(2 * pi * 2 * k / rate);
    const Audio out = run(shipped("envelope"), sound);
    REQUIRE(out.frames() == 128);
    CHECK(-std::arg(spectrum_at(out.samples, 2, 64)) / (2 * pi * 2) == Near{0.005, 0.005});
  }
}

TEST_CASE("binaural_cues after hrtf gives delays that rise with the azimuth") {
  double before = -0.1;
  for (const int azimuth : {0, 30, 60, 90}) {
    const Audio ears = run(shipped("hrtf"), noise(22050, 1, 44100),
                           {.set = {fmt::format("hrtf.azimuth={}", azimuth)}});
    Series delays = run_all(shipped("binaural_cues"), {ears})[0].band(9);
    std::sort(delays.begin(), delays.end());
    CHECK(delays[delays.size() / 2] > before + 0.05);
    before = delays[delays.size() / 2];
  }
  CHECK(before == Near{0.75, 0.1});
}
