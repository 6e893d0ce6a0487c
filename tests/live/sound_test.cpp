// What earflow live sends to real audio servers.
#include <csignal>
#include <filesystem>

#include "support/audio_servers.hpp"
#include "support/test.hpp"

namespace {

Audio soft_noise(std::size_t frames, std::size_t silence = 0) {
  Audio audio = noise(frames, 2);
  audio.samples = scaled(audio.samples, 0.25);
  audio.samples.resize(2 * (frames + silence));
  return audio;
}

Audio steady(double level, std::size_t frames) { return {48000, 2, 1, Series(2 * frames, level)}; }

Outcome interrupt(Process& process, int signal = SIGINT) {
  process.signal(signal);
  return process.wait();
}

/// As editors do: a new file takes the old one's name.
void save_by_renaming(const std::string& path, const std::string& text) {
  write_file(path + ".new", text);
  std::filesystem::rename(path + ".new", path);
}

}  // namespace

TEST_CASE("through JACK, live gives what run does") {
  Studio studio;
  studio.start_jack();
  CHECK(studio("earflow devices").out == Has{"jack   system"});
  const Series expected = run(shipped("resynthesis"), soft_noise(20000)).samples;
  for (const std::string threads : {"1", "2 --buffer-ms 400"}) {
    Process live(studio,
                 studio.command("exec earflow live resynthesis --block 100 --threads " + threads));
    live.wait_for("48000 Hz, block 256, latency");
    CHECK(live.err() == Has{threads == "1" ? "threads 0, graph 192" : "threads 19200, graph 192"});
    CHECK(error_db(lined_up(studio.exchange_over_jack(soft_noise(20000, 24000)).samples, expected),
                   expected) < -100);
    const Outcome outcome = interrupt(live);
    CHECK(outcome.status == 0);
    CHECK(outcome.err == Has{"ran for"});
  }
}

TEST_CASE("through PulseAudio, and ALSA on top of it, live gives what run does") {
  Studio studio;
  studio.start_pulse();
  write_raw(studio / "sent.raw", soft_noise(20000, 9600));
  const Series expected = run(shipped("resynthesis"), soft_noise(20000)).samples;
  const std::string format = raw_stereo;
  for (const std::string how : {"--input-device 'of feed' --output-device speak",
                                "--threads 2 --buffer-ms 600", "--api alsa --rate 48000"}) {
    INFO(how);
    Process live(studio, studio.command("exec earflow live resynthesis --block 4096 " + how));
    live.wait_for("latency");
    Process capture(studio, studio.command("exec parec -d out.monitor --latency-msec=50" + format +
                                           " > captured.raw"));
    const auto captured = [&] { return read_raw_stereo(studio / "captured.raw").samples; };
    REQUIRE(eventually([&] {
      return std::filesystem::exists(studio / "captured.raw") && captured().size() > 96000;
    }));
    studio("pacat -d in" + format + " sent.raw");
    REQUIRE(eventually([&] {
      const Series x = captured();
      return peak_of(x) > 0.01 && peak_of(slice(x, x.size() - 9600, 9600)) < 1e-6;
    }));
    CHECK(error_db(lined_up(captured(), expected), expected) < -100);
    CHECK(interrupt(live, SIGTERM).status == 0);
    interrupt(capture);
    std::filesystem::remove(studio / "captured.raw");
  }
}

TEST_CASE("a file plays to its end, and the recording is what run writes") {
  Studio studio;
  studio.start_jack();
  write_audio(studio / "in.wav", soft_noise(15000));
  CHECK(
      studio("earflow live resynthesis -i in.wav -o live.wav").err.starts_with("output 'system'"));
  CHECK(error_db(read_audio(studio / "live.wav").samples,
                 run(shipped("resynthesis"), soft_noise(15000)).samples) < -100);

  write_audio(studio / "slow.wav", sine(1000, 4000, 16000, 0.5));
  CHECK(studio(
            "earflow live gammatone -i slow.wav -o bands.npy --set 'bank.frequencies=[1000, 3000]'")
            .status == 0);
  const Audio bands = read_npy(studio / "bands.npy");
  REQUIRE(bands.frames() == 12000);
  CHECK(error_db(slice(bands.band(0), 4800, 4800), sine(1000, 4800, 48000, 0.5).samples) < -80);
}

TEST_CASE("only the directions that the graph needs are opened") {
  Studio studio;
  studio.start_jack();
  const Outcome outcome =
      studio("earflow live gammatone --channels 1 --duration 0.25 -o bands.npy");
  CHECK(outcome.err.starts_with("input 'system' (jack, 1 channel)\n"));
  CHECK(read_npy(studio / "bands.npy").frames() == 12000);
  CHECK(studio("earflow live gammatone").err == Has{"record them with -o FILE.npy"});
}

TEST_CASE("mono plays on both speakers, and nothing beyond full scale or not finite gets there") {
  Studio studio;
  studio.start_jack();
  write_file(studio / "g.yaml", chain({"type: gain, db: 40"}));
  Process live(studio, studio.command("exec earflow live g.yaml --channels 1"));
  live.wait_for("latency");
  Audio sent = soft_noise(5000, 2000);
  sent.at(100) = NAN;
  sent.at(200) = 3e38;
  const Audio heard = studio.exchange_over_jack(sent);
  CHECK(heard.channel(0) == heard.channel(1));
  CHECK(peak_of(heard.samples) == 1);
  CHECK(std::isfinite(rms(heard.samples)));
  const std::string told = interrupt(live).err;
  CHECK(told == Has{"warning: the output is beyond full scale"});
  CHECK(told == Has{"warning: samples that are not finite"});
}

TEST_CASE(
    "a watched file changes the sound smoothly, a broken one does not, and the recording goes on") {
  Studio studio;
  studio.start_jack();
  write_audio(studio / "in.wav", steady(0.5, 60 * 48000));
  write_file(studio / "g.yaml", chain({"type: gain"}));
  Process live(studio, studio.command("exec earflow live g.yaml -i in.wav -o out.wav --watch"));
  live.wait_for("latency");
  const auto settles_at = [&](double level) {
    return eventually([&] {
      return std::abs(studio.exchange_over_jack(steady(0, 512)).samples.back() - level) < 1e-7;
    });
  };

  write_file(studio / "g.yaml", chain({"type: gain, db: -20"}));
  live.wait_for("live parameters applied");
  CHECK(settles_at(0.05));
  save_by_renaming(studio / "g.yaml", chain({"type: gian"}));
  live.wait_for("the old graph plays on");
  CHECK(live.err() == Has{"g.yaml:3:14: error: unknown node type"});
  save_by_renaming(studio / "g.yaml", chain({"type: gain, db: -20", "type: gain, db: -20"}));
  live.wait_for("fading to the new graph");
  CHECK(settles_at(0.005));
  CHECK(interrupt(live).status == 0);

  const Series recorded = read_audio(studio / "out.wav").channel(0);
  CHECK(recorded.front() == 0.5);
  CHECK(recorded.back() == Near{0.005, 1e-7});
  double largest_step = 0;
  for (std::size_t i = 1; i < recorded.size(); ++i)
    largest_step = std::max(largest_step, std::abs(recorded[i] - recorded[i - 1]));
  CHECK(largest_step < 1e-3);
}
