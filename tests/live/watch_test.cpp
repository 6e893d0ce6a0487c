// --watch follows all that a graph reads.
#include "support/audio_servers.hpp"
#include "support/test.hpp"

namespace {

Audio constant(double level) { return {.samples = Series(48000 * 40, level)}; }

/// A session that starts with that graph, and whose device gives silence.
struct Watched : Studio {
  void start(const std::string& graph, const std::string& options) {
    start_jack();
    write_file(*this / "g.yaml", graph);
    live.emplace(*this, command("exec earflow live g.yaml --watch " + options));
    live->wait_for("latency");
  }
  bool settles_at(double level) const {
    return eventually(
        [&] {
          return exchange_over_jack({48000, 2, 1, Series(1024)}).samples.back() ==
                 Near{level, 1e-6};
        },
        15);
  }

  std::optional<Process> live;
};

}  // namespace

TEST_CASE("a new response, filter list or included list is heard, also after a broken one") {
  Watched session;
  write_audio(session / "in.wav", constant(0.5));
  write_audio(session / "room.wav", {.samples = {0.5}});
  write_file(session / "list.txt", "Include: part.txt");
  write_file(session / "part.txt", "Preamp: 0 dB");
  const auto graph = [](int db) {
    return chain({"type: convolver, file: room.wav", "type: parametric_eq, file: list.txt",
                  fmt::format("type: gain, db: {}", db)});
  };
  session.start(graph(0), "-i in.wav");
  CHECK(session.settles_at(0.25));
  write_audio(session / "room.wav", {.samples = {1}});
  CHECK(session.settles_at(0.5));
  write_file(session / "part.txt", "Preamp: -20 dB");
  CHECK(session.settles_at(0.05));

  write_file(session / "list.txt", "Include: later.txt");
  session.live->wait_for("the old graph plays on");
  // A live parameter alone must not bring back "applied" while the list is still broken.
  const std::size_t told = session.live->err().size();
  write_file(session / "g.yaml", graph(-20));
  CHECK(eventually([&] { return session.live->err().substr(told) == Has{"plays on"}; }));
  write_file(session / "later.txt", "Preamp: 6.0206 dB");
  CHECK(session.settles_at(0.1));
  write_audio(session / "in.wav", constant(0.25));
  CHECK(session.settles_at(0.05));
  session.live->interrupt();
}

TEST_CASE("a source that is added, or gets another file, plays that file") {
  Watched session;
  const auto with_noise = [](const std::string& file) {
    return fmt::format(R"(
nodes: {{noise: {{type: source, file: {}}}, in: {{type: source, file: unused.wav}}, mix: {{type: sum}}, out: {{type: sink}}}}
connections: [in -> mix -> out, noise -> mix])",
                       file);
  };
  write_audio(session / "a.wav", constant(0.125));
  session.start(
      "nodes: {in: {type: source, file: unused.wav}, out: {type: sink}}\nconnections: [in -> out]",
      "--channels 1 -o take.wav");
  write_file(session / "g.yaml", with_noise("a.wav"));
  CHECK(session.settles_at(0.125));
  write_file(session / "g.yaml", with_noise("b.wav"));
  session.live->wait_for("the old graph plays on");
  write_audio(session / "b.wav", constant(0.25));
  CHECK(session.settles_at(0.25));
  CHECK(session.live->err().find("warning") == std::string::npos);
  write_audio(session / "take.wav", constant(0.5));
  write_file(session / "g.yaml", with_noise("take.wav"));
  session.live->wait_for("cannot be recorded over");
  session.live->interrupt();
}

TEST_CASE("a file that is being written over neither ends the session nor breaks it") {
  Watched session;
  Audio hiss = noise(48000 * 40);
  hiss.samples = scaled(hiss.samples, 0.1);
  write_audio(session / "hiss.wav", hiss);
  write_audio(session / "steady.wav", constant(0.25));
  session("sox hiss.wav in.flac; sox -D steady.wav steady.flac");
  session.start(chain({}), "-i in.flac");
  session(": > in.flac");
  CHECK(session.settles_at(0));
  session("cat steady.flac > in.flac");
  CHECK(session.settles_at(0.25));
  CHECK(session.live->interrupt().status == 0);
}

TEST_CASE(
    "a file that is written slowly is not taken for a short one, which would end the session") {
  Watched session;
  write_audio(session / "in.wav", constant(0.5));
  write_audio(session / "next.wav", constant(0.25));
  session.start(chain({}), "-i in.wav");
  session("(head -c 20000 next.wav; sleep 1; tail -c +20001 next.wav) > in.wav");
  CHECK(session.settles_at(0.25));
  const Outcome outcome = session.live->interrupt();
  CHECK(outcome.err.find("warning") == std::string::npos);
}

TEST_CASE("a file that has not changed plays on through a reload") {
  Watched session;
  Audio ramp = constant(0);
  for (std::size_t i = 0; i < ramp.frames(); ++i)
    ramp.samples[i] = static_cast<double>(i) / (1 << 21);
  write_audio(session / "in.wav", ramp);
  session.start(chain({}), "-i in.wav -o take.wav");
  write_file(session / "g.yaml", chain({"type: gain"}));
  session.live->wait_for("fading");
  session("sleep 0.3");
  session.live->interrupt();
  const Series take = read_audio(session / "take.wav").samples;
  CHECK(take == slice(ramp.samples, 0, take.size()));
}

TEST_CASE("a plugin can be copied over while it plays, even by halves, and the new one is heard") {
  Watched session;
  write_audio(session / "in.wav", constant(0.5));
  const std::string built = build_path("tests/divide_by_");
  session("cp " + built + "2.so mine.so");
  session.start("plugins: [mine.so]\n" + chain({"type: divide"}), "-i in.wav");
  CHECK(session.settles_at(0.25));
  session("head -c 5000 " + built + "4.so > mine.so");
  session.live->wait_for("the file is cut short");
  CHECK(session.settles_at(0.25));
  session("cp " + built + "4.so mine.so");
  CHECK(session.settles_at(0.125));
  CHECK(session.live->interrupt().status == 0);
  CHECK(session("ls -A | grep earflow").out == "");
}
