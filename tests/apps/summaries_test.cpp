// Summaries on the command line, and the graphs that bring a sound to a level.
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "support/test.hpp"

namespace {

nlohmann::json printed(const Folder& here, const std::string& arguments) {
  const Outcome outcome = shell(here, "earflow run --json " + arguments);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  return nlohmann::json::parse(outcome.out);
}

Audio at_level(Audio audio, double factor) {
  for (double& sample : audio.samples) sample = static_cast<float>(sample * factor);
  return audio;
}

}  // namespace

TEST_CASE("run prints the summaries that get no file, with their labels and units") {
  const Folder here;
  write_audio(here / "in.wav", {48000, 2, 1, {0.5, -0.25, 0, 0}});
  write_file(here / "g.yaml", R"(
nodes:
  in:    {type: source}
  peaks: {type: summary, statistic: peak}
  mono:  {type: downmix}
  db:    {type: formula, expr: 20 * log10(x), kind: level, unit: dBFS}
  out:   {type: sink}
  each:  {type: sink}
  both:  {type: sink}
connections: [in -> out, in -> peaks -> each, peaks -> mono -> db -> both])");
  const std::string command = "earflow run g.yaml -i in.wav";
  const Outcome plain = shell(here, command);
  CHECK(plain.out == "each left     0.5\neach right   0.25\nboth        -8.52 dBFS\n");
  CHECK(plain.err == "");
  const nlohmann::json values = printed(here, "g.yaml -i in.wav -o copy.wav");
  CHECK(values.at("each").dump() == "[[0.5],[0.25]]");
  CHECK(values.at("both").get<double>() == Near{db(0.375), 1e-5});
  CHECK(read_audio(here / "copy.wav").frames() == 2);

  CHECK(shell(here, command + " -o each=each.csv").out == "both  -8.52 dBFS\n");
  CHECK(read_file(here / "each.csv") == "time_s,ch0,ch1\n0,0.5,0.25\n");
  CHECK(shell(here, command + " -o each=each.wav").err == Has{"would get a summary"});
  const Outcome piped = shell(here, command + " -o - >piped.wav");
  CHECK(piped.err == Has{"-8.52 dBFS"});
  CHECK(read_audio(here / "piped.wav").frames() == 2);
  CHECK(printed(here, "g.yaml -i in.wav -o null") == values);
  CHECK(shell(here, "earflow run sound_level -i in.wav -o which.csv").err ==
        Has{"write -o NODE=FILE"});
  CHECK(shell(here, command + " -o - --json").status == 2);
  CHECK(shell(here, "earflow inspect g.yaml").out == Has{"a summary, 1 channel, levels in dBFS"});
  CHECK(shell(here, "earflow response g.yaml -o r.svg").err == Has{"has a summary"});

  write_file(here / "divide.yaml", R"(
nodes: {in: {type: source}, by: {type: source}, ratio: {type: formula, expr: x / y}, out: {type: sink}}
connections: [in -> ratio -> out, by -> ratio.y])");
  REQUIRE(shell(here, command + " -o each=each.npz && earflow run divide.yaml -i in=in.wav -i "
                                "by=each.npz -o full.wav")
              .status == 0);
  CHECK(read_audio(here / "full.wav").samples == Series{1, -1, 0, 0});
}

TEST_CASE("calibrate sets the level and keeps the balance, from a file or a pipe") {
  const Folder here;
  Audio input = noise(100000, 2, 16000);
  for (std::size_t frame = 0; frame < input.frames(); ++frame) input.at(frame, 1) /= 4;
  write_audio(here / "in.wav", input);
  REQUIRE(shell(here, "earflow run calibrate -i in.wav -o file.wav").status == 0);
  const Audio output = read_audio(here / "file.wav");
  CHECK(db(rms(output.samples)) == Near{-35, 1e-4});
  CHECK(error_db(output.samples, scaled(input.samples, rms(output.samples) / rms(input.samples))) <
        -120);
  for (const char* pipe :
       {"cat in.wav | earflow run calibrate -i -", "earflow run calibrate -i <(cat in.wav)",
        "earflow run calibrate -i - <in.wav"}) {
    REQUIRE(shell(here, fmt::format("{} -o pipe.wav", pipe)).status == 0);
    CHECK(read_audio(here / "pipe.wav").samples == output.samples);
  }
  CHECK(shell(here, "cat in.wav | TMPDIR=/nowhere earflow run calibrate -i - -o no.wav").status ==
        1);
  CHECK(here.files() == std::vector<std::string>{"file.wav", "in.wav", "pipe.wav"});

  CHECK(db(rms(
            run(shipped("calibrate"), input, {.set = {"spl=80", "calibration_db=107"}}).samples)) ==
        Near{-27, 1e-4});
  CHECK(run(shipped("calibrate"), {.samples = Series(9)}).samples == Series(9));
}

TEST_CASE("mix_at_snr keeps the speech, and scales just the part of the noise that is used") {
  const Audio speech = sine(300, 30000, 16000, 0.1);
  Audio babble = noise(90000, 1, 16000);
  for (std::size_t frame = 30000; frame < babble.frames(); ++frame) babble.at(frame) *= 64;
  for (const Audio& masker : {babble, noise(30000, 2, 16000), noise(90000, 1, 44100)}) {
    for (const double snr : {-5, 12}) {
      Audio added = run_all(shipped("mix_at_snr"), {speech, masker},
                            {.set = {fmt::format("snr_db={}", snr)}})[0];
      REQUIRE((added.frames() == 30000 && added.rate == 16000));
      for (std::size_t i = 0; i < added.samples.size(); ++i)
        added.samples[i] -= speech.samples[i / added.channels];
      CHECK(db(rms(speech.samples) / rms(added.samples)) == Near{snr, 1e-3});
    }
  }
  CHECK(run_all(shipped("mix_at_snr"), {speech, at_level(babble, 0)})[0].samples == speech.samples);

  const Folder here;
  write_audio(here / "speech.wav", speech);
  write_audio(here / "short.wav", noise(29999, 1, 16000));
  CHECK(
      shell(here, "earflow run mix_at_snr -i speech=speech.wav -i noise=short.wav -o no.wav").err ==
      Has{"is shorter than 'speech'"});
  CHECK(here.files().size() == 2);
}

TEST_CASE("speech and surround sound are as loud as ffmpeg finds them") {
  const Folder here;
  REQUIRE(shell(here, R"(set -e
espeak-ng -w loud.wav 'The ear hears the world in many bands at once, and then it listens again.'
espeak-ng -a 25 -p 80 -w soft.wav 'A second voice, higher and much softer, goes on for a while after that one.'
sox loud.wav soft.wav loud.wav -e float -r 48000 speech.wav pad 0 2
sox speech.wav -r 44100 -c 2 stereo.wav
sox speech.wav -r 16000 slow.wav
sox -R -n -r 48000 rumble.wav synth 16 pinknoise vol 0.1
sox -M speech.wav rumble.wav speech.wav -v 4 rumble.wav rumble.wav speech.wav six.wav
for layout in 5.1 '5.1(side)' 6.0; do
  ffmpeg -v error -i six.wav -af "channelmap=0|1|2|3|4|5:$layout" -c:a pcm_f32le "$layout.wav"
done
ffmpeg -v error -i 5.1.wav 5.1.flac)")
              .status == 0);
  for (const std::string file :
       {"speech.wav", "stereo.wav", "slow.wav", "5.1.wav", "5.1(side).wav", "5.1.flac"}) {
    INFO(file);
    const std::string log =
        shell(here, "ffmpeg -i '" + file +
                        "' -af ebur128=peak=true:metadata=1,ametadata=print:file=- -f null -")
            .out;
    const auto last = [&](const std::string& key) {
      return std::stod(std::string(split(log, "lavfi.r128." + key + "=").back()));
    };
    const nlohmann::json ours = printed(here, "loudness -i '" + file + "'");
    CHECK(ours.at("integrated").get<double>() == Near{last("I"), 0.1});
    CHECK(ours.at("range").get<double>() == Near{last("LRA"), 0.1});
    if (file.starts_with("s"))
      CHECK(ours.at("true_peak").get<double>() == Near{db(last("true_peaks_ch0")), 0.1});
  }
  const auto weights = [&](const std::string& file) {
    return nlohmann::json::parse(shell(here, "earflow inspect loudness --json -i " + file).out)
        .at("nodes")
        .at("meter")
        .at("report")
        .at("weights")
        .dump();
  };
  CHECK(weights("5.1.wav") == "[1,1,1,0,1.41,1.41]");
  CHECK(weights("6.0.wav") == "[1,1,1,1,1.41,1.41]");
}

TEST_CASE("every meter gives the same bits on any number of threads") {
  const Folder here;
  write_audio(here / "in.wav", noise(100000, 3, 22050));
  for (const std::string graph : {"loudness", "sound_level", "zwicker"}) {
    const nlohmann::json alone = printed(here, graph + " -i in.wav --threads 1");
    for (const char* threads : {"2", "7"})
      CHECK(printed(here, graph + " -i in.wav --threads " + threads) == alone);
  }
}
