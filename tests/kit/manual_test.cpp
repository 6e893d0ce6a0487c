// The README and the docs, followed as they are written.
#include <csignal>
#include <filesystem>
#include <numeric>

#include "base/text.hpp"
#include "support/audio_servers.hpp"
#include "support/test.hpp"
#include "system/installation.hpp"

namespace {

std::vector<std::string> fenced(const std::string& page, const std::string& language) {
  const std::string text = read_file(source_path(page));
  std::vector<std::string> blocks;
  const std::vector<std::string_view> parts = split(text, "```");
  for (std::size_t i = 1; i < parts.size(); i += 2) {
    if (parts[i].starts_with(language + "\n"))
      blocks.emplace_back(parts[i].substr(language.size() + 1));
  }
  return blocks;
}

struct WithSpeech : Studio {
  WithSpeech() {
    write_audio(*this / "speech.wav", noise(8000, 1, 22050));
    write_audio(*this / "corpus/a/one.wav", noise(8000, 1, 16000));
  }
  void follow(const std::string& commands) const {
    const Outcome outcome = shell(*this, "set -e\n" + commands);
    CHECK_MESSAGE(outcome.status == 0, commands, outcome.out, outcome.err);
  }
};

}  // namespace

TEST_CASE("the README's graph and commands work") {
  WithSpeech here;
  write_file(here / "bass.yaml", fenced("README.md", "yaml").at(0));
  here.start_jack();
  const std::vector<std::string> blocks = fenced("README.md", "sh");
  const std::string commands = blocks.at(1).substr(blocks[1].find("earflow run")) + blocks.at(2);
  for (const std::string_view line : split(trim(commands), "\n")) {
    const bool live = line.starts_with("earflow live");
    if (!live && !line.starts_with("earflow ui")) {
      here.follow(std::string(line));
      continue;
    }
    Process player(here, here.command("exec " + std::string(line) + (live ? "" : " --port 0")));
    player.wait_for(live ? "latency" : "http://127.0.0.1:");
    player.signal(SIGINT);
    CHECK(player.wait().status == 0);
  }
  CHECK(read_audio(here / "bass.wav").frames() == 8000);
  CHECK(read_npy(here / "bands.npy").bands == 32);
  CHECK(read_file(here / "speech.png").starts_with("\x89PNG"));
}

TEST_CASE("the tutorial works") {
  const WithSpeech here;
  here.follow("bash " + source_path("tests/follow_page.sh") + " " +
              source_path("docs/tutorial.md"));
  CHECK(peak_above(4000, read_audio(here / "muffled.wav").samples, 22050) <
        0.1 * peak_above(4000, read_audio(here / "speech.wav").samples, 22050));
  CHECK(read_audio(here / "gated.wav").frames() == 8000);
}

TEST_CASE("the example of CARFAC gives both of its outputs") {
  const WithSpeech here;
  here.follow("bash " + source_path("tests/follow_page.sh") + " " + source_path("docs/car.md"));
  CHECK(here("ls bm.npz damaged.png nap.npz").status == 0);
  CHECK(read_file(here / "bm.npz") != read_file(here / "nap.npz"));
}

TEST_CASE("the commands that give scores work") {
  const WithSpeech here;
  write_audio(here / "speech.wav", noise(12000, 1, 22050));
  const Outcome outcome = shell(here, "set -e\n" + fenced("docs/scores.md", "sh").at(0));
  CHECK((outcome.out == Has{"haspi"} && outcome.out == Has{"\"estoi\""}));
  CHECK(outcome.err.find("warning") == std::string::npos);
}

TEST_CASE("the commands for writing a node work" * doctest::skip(slowed_down())) {
  const WithSpeech here;
  here.follow("export CMAKE_GENERATOR=Ninja\n" + fenced("docs/writing-nodes.md", "sh").at(0));
  CHECK(read_audio(here / "wobbly.wav").frames() == 8000);
}

TEST_CASE("the other pages' graphs and commands work") {
  const WithSpeech here;
  for (const char* page : {"docs/graphs.md", "docs/level.md"}) {
    for (const std::string& graph : fenced(page, "yaml")) CHECK(errors(graph).empty());
  }
  for (const std::string& page : files_in(source_path("docs/cookbook"), ".md")) {
    if (page.ends_with("/scores.md")) continue;  // python/test_cookbook.py, which has Matplotlib.
    here.follow("bash " + source_path("tests/follow_page.sh") + " " + page);
  }
  for (const char* picture : {"gfcc.png", "itd.png", "headphone.svg"})
    CHECK(read_file(here / picture).size() > 1000);
  // The mask has kept the lower half of the bands, which end at 1.4 kHz.
  CHECK(peak_above(4000, read_audio(here / "applied.wav").samples, 22050) < 0.01);
  CHECK(shell(here, "earflow run loudness -i levelled/noisy.wav").out == Has{"-23.00 LUFS"});
  CHECK(read_file(here / "report.csv").starts_with("file,laeq,la10,la90,n5\nepisodes/noisy.wav,"));
  here.follow("earflow run normalised.yaml -i speech.wav -o normalised.npy");
  const Series coefficient = read_npy(here / "normalised.npy").band(3);
  CHECK((rms(coefficient) == Near{1, 1e-5} &&
         std::abs(std::reduce(coefficient.begin(), coefficient.end())) < 1e-3));
  here.follow("bash " + source_path("tests/follow_page.sh") + " " + source_path("docs/level.md"));
  CHECK(db(rms(read_audio(here / "at_70.wav").samples)) == Near{-30, 1e-4});
  here.follow(fenced("docs/corpora.md", "sh").at(0));
  CHECK(read_npy(here / "features/a/one.npy").bands == 64);
}

TEST_CASE("every link leads to a file, and the README lists every page") {
  std::vector<std::string> pages = files_in(source_path("docs"), ".md");
  const std::string readme = read_file(source_path("README.md"));
  for (const std::filesystem::path page : pages)
    CHECK(readme == Has{"(docs/" + page.filename().string() + ")"});
  pages.push_back(source_path("README.md"));
  for (const std::filesystem::path page : files_in(source_path("docs/cookbook"), ".md")) {
    CHECK(read_file(source_path("docs/cookbook.md")) ==
          Has{"(cookbook/" + page.filename().string() + ")"});
    pages.push_back(page);
  }
  for (const std::filesystem::path page : pages) {
    const std::string text = read_file(page);
    const std::vector<std::string_view> parts = split(text, "](");
    for (std::size_t i = 1; i < parts.size(); ++i) {
      const std::string target(parts[i].substr(0, parts[i].find_first_of("#)")));
      CHECK_MESSAGE((target.starts_with("http") || exists(page.parent_path() / target)), target);
    }
  }
}

// A sanitizer's build makes plugins that no host can load.
TEST_CASE("the commands for a plugin work" * doctest::skip(slowed_down())) {
  const WithSpeech here;
  here.follow(here.command(fenced("docs/lv2.md", "sh").at(0)));
  // ffmpeg writes 16 bits.
  CHECK(error_db(read_audio(here / "aided_too.wav").samples,
                 read_audio(here / "aided.wav").samples) < -60);
}

TEST_CASE("the recipe for an equalizer on all that PipeWire plays works" *
          doctest::skip(slowed_down())) {
  Studio desktop;
  const std::vector<std::string> steps = fenced("docs/live.md", "sh");
  const auto follow = [&](std::size_t step) {
    return desktop("set -e\n" + steps.at(step)).status == 0;
  };
  REQUIRE(follow(0));
  desktop.start_pipewire();  // In place of the restart.
  desktop("pactl unload-module $(pactl list short modules | grep -w sink_name=in | cut -f1)");
  REQUIRE(eventually(
      [&] { return follow(1) && desktop("pactl get-default-sink").out == "earflow_eq\n"; }));

  // The centres of the first band and the eighth.
  const auto gain_db = [&](double hz) {
    write_audio(desktop / "tone.wav", sine(hz, 48000 * 20, 48000, 0.1));
    const Process player(desktop, desktop.command("exec paplay tone.wav"));
    desktop("sleep 0.5");
    return db(peak_of(desktop.heard("out")) / 0.1);
  };
  CHECK(eventually([&] { return gain_db(150) == Near{6, 0.5}; }, 10));
  CHECK(gain_db(1000) == Near{0, 0.5});
  REQUIRE(follow(2));
  CHECK(gain_db(1000) == Near{-9, 0.5});
}
