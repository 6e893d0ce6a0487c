// A recording cannot be run again, so it outlives whatever ends the session.
#include <csignal>

#include "support/audio_servers.hpp"
#include "support/test.hpp"

namespace {

struct Recording : Studio {
  Recording() {
    start_jack();
    write_audio(*this / "in.wav", input);
    write_file(*this / "g.yaml", chain({}));
  }

  /// Holds what NumPy or ffmpeg reads to the input, and returns its length in seconds.
  double seconds_in(const std::string& file) const {
    const Outcome outcome =
        (*this)(file.ends_with(".npy")
                    ? "/usr/bin/python3 -c \"import numpy; numpy.save('back.npy', numpy.load('" +
                          file + "'))\""
                    : "ffmpeg -y -i " + file + " -c:a pcm_f32le back.wav");
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    const Series back =
        (file.ends_with(".npy") ? read_npy(*this / "back.npy") : read_audio(*this / "back.wav"))
            .samples;
    CHECK(error_db(back, slice(input.samples, 0, back.size())) < -120);
    if (!file.ends_with(".npy")) CHECK(read_audio(*this / file).frames() > 0.8 * back.size());
    return back.size() / 48000.0;
  }

  Audio input = noise(48000 * 20);
};

}  // namespace

TEST_CASE("a take outlives a kill, a closed terminal and two Ctrl-Cs, and an older one stays") {
  const Recording studio;
  for (const auto& [extension, signal] : {std::pair<std::string, int>{".wav", SIGKILL},
                                          {".flac", SIGKILL},
                                          {".npy", SIGKILL},
                                          {".wav", SIGHUP},
                                          {".flac", SIGINT}}) {
    const std::string trial = extension + ", signal " + std::to_string(signal);
    INFO(trial);
    write_file(studio / "take" + extension, "precious");
    Process live(studio, studio.command("exec earflow live g.yaml -i in.wav -o take" + extension));
    live.wait_for("until it is whole");
    // The second one of a kind leaves what the first has left.
    const std::string partial = (signal == SIGKILL ? "take.partial" : "take.partial-2") + extension;
    CHECK(live.err() == Has{"which is '" + partial + "'"});
    studio("sleep 1.5");
    studio(fmt::format("kill -{0} {1}; sleep 0.01; kill -{0} {1}", signal, live.id()));
    const bool has_finished = live.wait().status == 0;
    CHECK(studio.seconds_in(has_finished ? "take" + extension : partial) > 0.5);
    if (!has_finished) CHECK(read_file(studio / "take" + extension) == "precious");
  }
}

TEST_CASE("a take outlives a full disk") {
  const Recording studio;
  for (const std::string extension : {".wav", ".flac", ".npy"}) {
    write_file(studio / "take" + extension, "precious");
    // A limit on the size of files stands in for it, and is set once the server is connected.
    Process live(studio, studio.command("exec earflow live g.yaml -i in.wav -o take" + extension));
    live.wait_for("recording");
    studio(fmt::format("prlimit --fsize=200000 --pid {}", live.id()));
    const Outcome outcome = live.wait();
    CHECK(outcome.status == 1);
    CHECK(outcome.err == Has{"saved 'take.partial" + extension});
    CHECK(studio.seconds_in("take.partial" + extension) > 0.9);
    CHECK(read_file(studio / "take" + extension) == "precious");
  }
}

TEST_CASE("a whole take replaces the older one and says so, but never the input") {
  const Recording studio;
  write_file(studio / "take.wav", "older");
  CHECK(studio("earflow live g.yaml -i in.wav -o take.wav --duration 0.25").err ==
        Has{"saved 'take.wav': 0.25 s"});
  CHECK(studio.seconds_in("take.wav") == 0.25);
  CHECK(studio("ls *partial*").status != 0);
  const Outcome outcome = studio("earflow live g.yaml -i in.wav -o ./in.wav");
  CHECK(outcome.err == Has{"cannot be recorded over"});
  CHECK(outcome.status == 2);
}
