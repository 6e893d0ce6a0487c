// Whole jobs, as their users run them.
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>

#include "baselines.hpp"
#include "measure.hpp"
#include "sections.hpp"
#include "system/child_process.hpp"
#include "write/writer.hpp"

namespace earflow::bench {
namespace {

constexpr int job_seconds = 600;

/// `vectors` is a value of EARFLOW_VECTORS, or "" for the best.
void shipped_jobs(const Workshop& workshop, const std::string& vectors, double (*peak)()) {
  heading("Whole runs" + (vectors.empty() ? "" : " with " + vectors) + ", over the plain bank");
  setenv("EARFLOW_VECTORS", vectors.c_str(), 1);
  Race race;
  const Race::Entry& limit = race.add("", peak() / 16, peak);
  for (const std::string graph :
       {"gammatone", "aligned_gammatone", "resynthesis", "equalizer_classic", "cochleagram", "gfcc",
        "pcen", "envelope", "dau1997", "hearing_aid", "hearing_loss", "noise_vocoder",
        "tone_vocoder", "car", "carfac"}) {
    race.add(
        "`" + graph + "`", job_seconds * rate * 64,
        [graph, file = workshop.noise_file(job_seconds, 1)] { Workshop::discard(graph, file); });
  }
  race.run(5);
  unsetenv("EARFLOW_VECTORS");
  const Race::Entry& bank = race.entries()[1];
  bank.print(fmt::format("{:.0f}% of the limit of {:.2f} G/s", 100 * bank.speed() / limit.speed(),
                         limit.speed() / 1e9));
  for (std::size_t i = 2; i < race.entries().size(); ++i)
    row(race.entries()[i].name, fmt::format("{:.2f}x", race.entries()[i].seconds / bank.seconds));
}

/// A node on ten minutes of noise, beside a graph of ffmpeg's filters with those further arguments.
void beside_ffmpeg(const Workshop& workshop, const std::string& node, int channels,
                   const std::vector<std::string>& arguments) {
  const std::optional<std::string> ffmpeg = find_program("ffmpeg");
  if (!ffmpeg) return;
  const std::string input = workshop.noise_file(job_seconds, channels);
  std::vector<std::string> command{*ffmpeg, "-nostdin", "-v", "error", "-filter_complex_threads",
                                   "1",     "-i",       input};
  command.insert(command.end(), arguments.begin(), arguments.end());
  command.insert(command.end(), {"-f", "null", "-"});
  Race race;
  const Race::Entry& ours = race.add("", 1, [&, graph = workshop.chain_file({"type: " + node})] {
    Workshop::discard(graph, input);
  });
  const Race::Entry& theirs = race.add("", 1, [&] { Workshop::program(command); });
  race.run(3);
  row("`" + node.substr(0, node.find(',')) + "`", fmt::format("{:.2f} s", ours.seconds),
      fmt::format("{:.2f}x the time of ffmpeg's {}", ours.seconds / theirs.seconds,
                  arguments.back().substr(0, arguments.back().find('='))));
}

void audio_nodes(const Workshop& workshop) {
  heading("Nodes for audio: a response of 2 s on mono, and the others on stereo");
  const std::string response = workshop.noise_file(2, 1);
  beside_ffmpeg(workshop, "convolver, file: " + response, 1, {"-i", response, "-lavfi", "afir"});
  beside_ffmpeg(workshop, "biquad, hz: 1000, db: 6", 2, {"-lavfi", "equalizer=f=1000:g=6:r=f64"});
  beside_ffmpeg(workshop, "matrix, gains: [[0.5, 0.5], [0.5, -0.5]]", 2,
                {"-lavfi", "pan=stereo|c0=0.5*c0+0.5*c1|c1=0.5*c0-0.5*c1"});
  beside_ffmpeg(workshop, "limiter, ceiling_db: -12", 2, {"-lavfi", "alimiter=limit=0.25"});
}

void corpus(const Workshop& workshop) {
  heading("600 FLAC clips of 2 to 12 s at 16 kHz, one job");
  constexpr std::size_t clips = 600, second = 16000;
  const std::string folder = workshop.path("clips");
  std::filesystem::create_directory(folder);
  const std::vector<float> samples = noise(12 * second);
  for (std::size_t i = 0; i < clips; ++i) {
    const std::unique_ptr<Writer> writer =
        open_writer({fmt::format("{}/{}.flac", folder, i), {second}, {{"format", "pcm16"}}});
    writer->write(std::span(samples).first(2 * second + 10 * second * i / (clips - 1)));
    writer->finish();
    writer->commit();
  }
  Race race;
  const auto batch = [&](const char* name, const std::string& graph, const std::string& output) {
    race.add(name, 1, [=] {
      Workshop::earflow({"batch", graph, folder, "-o", output, "--jobs", "1", "--force"});
    });
  };
  batch("decoding alone", workshop.chain_file({}), "null");
  batch("`batch cochleagram`", "cochleagram", "null");
  batch("the same, written as .npy", "cochleagram", workshop.path("features/{path}.npy"));
  race.run(3);
  for (const Race::Entry& entry : race.entries())
    row(entry.name, fmt::format("{:.2f} s", entry.seconds),
        fmt::format("{:.2f}x decoding alone", entry.seconds / race.entries()[0].seconds));
}

}  // namespace

void jobs(const Workshop& workshop) {
  shipped_jobs(workshop, "", multiply_adds);
  if (native_lanes() > 8) shipped_jobs(workshop, "avx2", avx2_multiply_adds);
  audio_nodes(workshop);
  corpus(workshop);
}

}  // namespace earflow::bench
