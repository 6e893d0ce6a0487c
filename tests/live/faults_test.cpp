#include <csignal>
#include <filesystem>

#include "support/audio_servers.hpp"
#include "support/test.hpp"

namespace {

void check_one_message(const Outcome& outcome, const std::string& part) {
  CHECK(outcome.status == 1);
  CHECK(outcome.err == Has{part});
  CHECK(std::count(outcome.err.begin(), outcome.err.end(), '\n') == 1);
}

void check_survives(Studio& studio, const std::function<void()>& disaster,
                    const std::string& options = "") {
  Process live(studio, studio.command("exec earflow live resynthesis -o kept.wav " + options));
  live.wait_for("latency");
  studio("sleep 0.5");
  const std::size_t greeting = live.err().size();
  disaster();
  Outcome outcome = live.wait(slowed_down() ? 10 : 3);
  CHECK(outcome.err == Has{"\nsaved 'kept.wav': "});
  outcome.err = outcome.err.substr(0, outcome.err.find("saved 'kept")).substr(greeting);
  check_one_message(outcome, "device has stopped");
  CHECK(read_audio(studio / "kept.wav").frames() > 0);
  std::filesystem::remove(studio / "kept.wav");
}

}  // namespace

TEST_CASE("when JACK dies or freezes, live ends with one message and its recording") {
  Studio studio;
  studio.start_jack();
  check_survives(studio, [&] { studio.server().signal(SIGKILL); });
  studio.start_jack();
  check_survives(studio, [&] { studio.server().signal(SIGSTOP); });
}

TEST_CASE("when PulseAudio dies or freezes, live ends with one message and its recording") {
  for (const std::string options : {"--api pulse", "--api alsa --rate 48000"}) {
    for (const int signal : {SIGKILL, SIGSTOP}) {
      INFO(options, ", signal ", signal);
      Studio studio;
      studio.start_pulse();
      check_survives(
          studio, [&] { studio.server().signal(signal); }, options);
    }
  }
}

TEST_CASE("when PipeWire dies, live ends with one message and its recording") {
  Studio studio;
  studio.start_pipewire();
  check_survives(
      studio, [&] { studio.server().signal(SIGKILL); }, "--api pulse");
}

TEST_CASE("a device that cannot be had gives one message that says what is available") {
  Studio studio;
  check_one_message(studio("earflow live resynthesis --api jack"),
                    "no audio device is available through jack");
  check_one_message(studio("earflow live resynthesis --api pulse"),
                    "no audio device is available through pulse");
  CHECK(studio("earflow live resynthesis --api oss").err == Has{"available: jack, pulse, alsa"});
  studio.start_jack();
  const std::string live = "earflow live resynthesis --api jack ";
  check_one_message(studio(live + "--output-device usb"),
                    "no output device matches 'usb'; available: 'system' (jack)");
  check_one_message(studio(live + "--rate 44100"), "does not run at 44100 Hz; available: 48000 Hz");
  check_one_message(studio(live + "--channels 6"),
                    "6 input channels are needed, but 'system' has 2");
  write_audio(studio / "wide.wav", noise(100, 4));
  check_one_message(studio(live + "-i wide.wav"),
                    "4 output channels are needed, but 'system' has 2");
}

TEST_CASE("a node that fails while playing ends the session with its message") {
  Studio studio;
  studio.start_jack();
  write_file(studio / "g.yaml", chain({"type: faulty, how: process"}));
  check_one_message(
      studio("earflow live g.yaml --quiet --plugin-path " + build_path("tests/plugins")),
      "broken in process");
}

TEST_CASE("a graph that answers late is pointed out, and envelope is none") {
  Studio studio;
  studio.start_jack();
  const std::string command = "earflow live envelope -o e.npy --duration 0.1";
  Process late(studio, studio.command("exec " + command + " --set slow.method=soxr"));
  late.wait_for("\n48000 Hz");
  CHECK(late.interrupt().err == Has{"method: polyphase"});
  const Outcome prompt = studio(command);
  CHECK(prompt.status == 0);
  CHECK(prompt.err == Has{"saved 'e.npy'"});
  CHECK(prompt.err.find("warning") == std::string::npos);
}
