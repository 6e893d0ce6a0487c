#include "measure.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <random>

#include "base/text.hpp"

namespace earflow::bench {

namespace fs = std::filesystem;

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double best_seconds(const std::function<void()>& work) {
  work();
  const int calls = static_cast<int>(std::ceil(0.02 / seconds_of(work)));
  double best = HUGE_VAL;
  for (int round = 0; round < 7; ++round) {
    best = std::min(best, seconds_of([&] {
                      for (int call = 0; call < calls; ++call) work();
                    }));
  }
  return best / calls;
}

std::vector<float> noise(std::size_t samples) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> uniform(-0.1F, 0.1F);
  std::vector<float> result(samples);
  for (float& sample : result) sample = uniform(random);
  return result;
}

void heading(const std::string& text) { row("**" + text + "**", ""); }

void row(const std::string& what, const std::string& figure, const std::string& comparison) {
  fmt::print("| {:<52} | {:>10} | {:<36} |\n", what, figure, comparison);
  std::fflush(stdout);
}

void speed_row(const std::string& what, double per_second, const std::string& comparison) {
  row(what, fmt::format("{:.2f} G/s", per_second / 1e9), comparison);
}

Workshop::Workshop() : folder_(fs::temp_directory_path() / "earflow-bench-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

Workshop::~Workshop() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

std::string Workshop::noise_file(int seconds, int channels) const {
  std::string file = path(fmt::format("noise-{}-{}.wav", seconds, channels));
  if (fs::exists(file)) return file;
  std::ofstream(path("noise.yaml")) << fmt::format(
      "nodes:\n  noise: {{type: generator, wave: noise, amplitude: 0.1, seconds: {}, channels: "
      "{}}}\n"
      "  out: {{type: sink}}\nconnections: [noise -> out]\n",
      seconds, channels);
  earflow({"run", path("noise.yaml"), "-o", file}, 1);
  return file;
}

std::string Workshop::chain_file(const std::vector<std::string>& nodes) const {
  std::string text = "nodes:\n  in: {type: source}\n  out: {type: sink}\n";
  std::string line = "in";
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    text += fmt::format("  n{}: {{{}}}\n", i, nodes[i]);
    line += fmt::format(" -> n{}", i);
  }
  std::string file = path(fmt::format("{:x}.yaml", std::hash<std::string>()(text)));
  std::ofstream(file) << text << "connections:\n  - " << line << " -> out\n";
  return file;
}

Workshop::Run Workshop::earflow(const std::vector<std::string>& arguments, int runs) {
  std::vector<std::string> words = arguments;
  words.insert(words.begin(), fs::read_symlink("/proc/self/exe").replace_filename("earflow"));
  words.emplace_back("--quiet");
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);

  Run best{HUGE_VAL, 0};
  for (int run = 0; run < runs; ++run) {
    int status = -1;
    rusage usage{};
    const double seconds = seconds_of([&] {
      pid_t child = 0;
      if (posix_spawn(&child, pointers[0], nullptr, nullptr, pointers.data(), environ) == 0) {
        wait4(child, &status, 0, &usage);
      }
    });
    if (status != 0) throw std::runtime_error("this failed: " + join(words, ", "));
    best = {std::min(best.seconds, seconds),
            std::max(best.peak_mib, static_cast<double>(usage.ru_maxrss) / 1024)};
  }
  return best;
}

}  // namespace earflow::bench
