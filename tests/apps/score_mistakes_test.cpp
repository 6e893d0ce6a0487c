// What a user is told whose two files make a score meaningless.
#include "support/test.hpp"

namespace {

/// A folder with speech.wav, a second of noise at 65 dB SPL.
struct WithRecordings : Folder {
  WithRecordings() { save("speech.wav", at_65_db(16000)); }

  static Audio at_65_db(std::size_t frames, std::size_t channels = 1) {
    Audio sound = noise(frames, channels, 16000);
    sound.samples = scaled(sound.samples, std::pow(10, -35.0 / 20) / rms(sound.samples));
    return sound;
  }
  void save(const std::string& name, const Audio& sound) const { write_audio(*this / name, sound); }
  Outcome score(const std::string& name, const std::string& clean, const std::string& processed,
                const std::string& more = "") const {
    return shell(*this, fmt::format("earflow run {} -q -i clean={}.wav -i processed={}.wav {}",
                                    name, clean, processed, more));
  }
};

void check_refusal(const Outcome& outcome, const std::string& words) {
  CHECK(outcome.err == Has{words});
  CHECK((outcome.status != 0 && outcome.out.empty()));
}

void check_warning(const Outcome& outcome, const std::string& words) {
  CHECK(outcome.err == Has{words});
  CHECK((outcome.status == 0 && !outcome.out.empty()));
}

}  // namespace

TEST_CASE("silence and too little sound are refused, and unequal lengths get a warning") {
  const WithRecordings here;
  here.save("silence.wav", {.rate = 16000, .samples = Series(16000)});
  Audio word = here.at_65_db(7000);
  here.save("short.wav", word);
  word.samples.resize(16000);
  here.save("word.wav", word);
  here.save("long.wav", here.at_65_db(24000));
  here.save("late.wav", here.at_65_db(16500));
  for (const std::string name : {"stoi", "haspi", "hasqi", "haaqi"}) {
    INFO(name);
    check_refusal(here.score(name, "silence", "speech"), "the clean signal is silent");
    check_refusal(here.score(name, "word", "speech"), "has less than half a second of sound");
    check_refusal(here.score(name, "speech", "short"),
                  "lasts 1.00 s, and the processed one 0.44 s");
    check_warning(here.score(name, "speech", "long"), "so only the first 1.00 s are scored");
    check_warning(here.score(name, "speech", "silence"), "the processed signal is silent");
    CHECK(here.score(name, "speech", "late").err == "");
  }
}

TEST_CASE("one talker serves two ears, and other counts of channels get a message") {
  const WithRecordings here;
  Audio stereo = here.at_65_db(16000, 2);
  here.save("stereo.wav", stereo);
  here.save("six.wav", here.at_65_db(16000, 6));
  for (std::size_t n = 0; n < stereo.frames(); ++n) stereo.at(n, 1) = 0;
  here.save("left.wav", stereo);
  CHECK(here.score("stoi", "speech", "stereo").err == "");
  check_warning(here.score("stoi", "stereo", "speech"),
                "has 2 channels, and the processed one 1, so");
  check_warning(here.score("stoi", "speech", "six"), "has 1 channel, and the processed one 6, so");
  check_refusal(here.score("haspi", "stereo", "six"),
                "give both the same with a select or a downmix");
  check_refusal(here.score("haspi", "left", "stereo"), "channel 1 of the clean signal is silent");
  check_warning(here.score("haspi", "speech", "speech", "--set audiogram_right=40"),
                "audiogram_right has no effect on mono");
}

TEST_CASE("a clean signal that is far from the level of speech is told its level") {
  const WithRecordings here;
  const auto at = [&](const std::string& name, const std::string& values) {
    return here.score(name, "speech", "speech", "--set calibration_db=" + values);
  };
  check_warning(at("haspi", "65"),
                "is at 30 dB SPL, far from the 65 of speech; set calibration_db");
  check_warning(at("haspi", "65"), "which is 100.0 if it should be at 65");
  check_warning(at("hasqi", "135 --set audiogram=70"), "is at 100 dB SPL, far from");
  CHECK(at("hasqi", "135 --set audiogram=70 --set equalise=false").err ==
        "");  // It has been aided.
  check_refusal(at("haspi", "20"), "is at -15 dB SPL, and even a normal ear cannot hear it");
  check_refusal(at("haaqi", "100 --set audiogram=90 --set equalise=false"),
                "this listener cannot hear it");
  check_refusal(at("haspi", "300"), "is at 265 dB SPL, which no sound reaches");
}

TEST_CASE("a processed signal that was normalised by itself gets a warning") {
  const WithRecordings here;
  Audio loud = here.at_65_db(16000);
  loud.samples = scaled(loud.samples, 30);
  here.save("loud.wav", loud);
  check_warning(here.score("haspi", "speech", "loud"), "is at 95 dB SPL, and the clean one at 65");
  check_warning(here.score("haspi", "loud", "speech", "--set calibration_db=70"),
                "is at 35 dB SPL, and the clean one at 65");
  CHECK(here.score("haspi", "speech", "loud", "--set audiogram=50").err == "");
}

TEST_CASE("STOI says how late a signal is, and what it would score without that") {
  const WithRecordings here;
  Audio late = here.at_65_db(16000);
  late.samples.insert(late.samples.begin(), 336, 0);
  here.save("late.wav", late);
  check_warning(here.score("stoi", "speech", "late"),
                "21.0 ms late, and without that its STOI would be 1.00");
  check_warning(here.score("stoi", "late", "speech"), "21.0 ms early, ");
  Audio other = noise(16000, 1, 16000, 5);
  here.save("other.wav", other);
  CHECK(here.score("stoi", "speech", "other").err == "");
}

TEST_CASE("an audiogram from a clinic, or for the left ear, is shown the way") {
  const WithRecordings here;
  const auto with = [&](const std::string& value) {
    return here.score("haspi", "speech", "speech", "--set " + value);
  };
  check_refusal(with("audiogram=[20,25,35,45,50,55,60,70]"),
                "is a list of 8, but a list is for 250, ");
  check_refusal(with("audiogram_left=60"), "did you mean 'audiogram'?");
  check_refusal(with("audiogram_rigth=60"), "did you mean 'audiogram_right'?");
}

TEST_CASE("a pair that would pass the limit on memory is refused, and so are bands and levels") {
  const WithRecordings here;
  here.save("long.wav", here.at_65_db(160000));
  check_refusal(here.score("hasqi", "long", "long", "--max-memory 0.015"), "--max-memory");
  CHECK(errors(shipped("stoi"), {{16000}, {16000, 1, 4}}) == Has{"its input has 4 bands"});
  CHECK(errors(shipped("haspi"), {{100}, {16000}}) == Has{"needs sound at a rate of 8000"});
  CHECK(errors(shipped("haspi"), {{16000}, {.rate = 16000, .decibels = true}}) == Has{"levels"});
}
