#include <csignal>

#include "support/audio_servers.hpp"
#include "support/test.hpp"

TEST_CASE("live, a meter ends with the numbers of a run on the file, and can save them") {
  Studio studio;
  studio.start_jack();
  write_audio(studio / "in.wav", noise(40000, 2));
  for (const std::string graph : {"loudness", "sound_level", "zwicker"}) {
    const std::string expected = studio("earflow run " + graph + " -i in.wav").out;
    for (const char* threads : {"1", "2"}) {
      const Outcome live = studio("earflow live " + graph + " -i in.wav --threads " + threads);
      CHECK_MESSAGE(live.out == expected, live.err);
      CHECK(live.err.find("warning") == std::string::npos);
    }
  }
  REQUIRE(studio("earflow live loudness -i in.wav -o true_peak=live.csv -o momentary=over_time.npy")
              .status == 0);
  studio("earflow run loudness -i in.wav -o true_peak=run.csv");
  CHECK(read_file(studio / "live.csv") == read_file(studio / "run.csv"));
  CHECK(read_npy(studio / "over_time.npy").frames() == 8);
}

TEST_CASE("the status line shows the summaries so far, and Ctrl-C prints them") {
  Studio studio;
  studio.start_jack();
  write_audio(studio / "in.wav", sine(1000, std::size_t{48000} * 60, 48000, 0.1));
  Process terminal(
      studio, studio.command("exec script -qefc 'exec earflow live loudness -i in.wav' /dev/null"));
  CHECK(eventually(
      [&] { return terminal.out() == Has{"integrated -23.0  range 0.0  true_peak -20.0"}; }));

  Process listening(studio, studio.command("exec earflow live sound_level"));
  listening.wait_for("latency");
  listening.signal(SIGINT);
  const Outcome outcome = listening.wait();
  CHECK((outcome.status == 0 && outcome.out == Has{"laeq left"} &&
         outcome.out == Has{"-200.00 dB(A)"}));
}

TEST_CASE("live, a further pass and a score are refused with the reason") {
  Studio studio;
  studio.start_jack();
  const Outcome outcome = studio("earflow live calibrate");
  CHECK((outcome.status == 2 &&
         outcome.err == Has{"that is known only after the last, so the graph cannot run live"}));
  CHECK(studio("earflow live haspi").err == Has{"(haspi) takes all of its input at once, so"});
}
