#include "workshop.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "base/text.hpp"
#include "measure.hpp"
#include "write/writer.hpp"

namespace earflow::bench {

namespace fs = std::filesystem;

std::string Workshop::noise_file(int seconds, int channels) const {
  std::string file = path(fmt::format("noise-{}-{}.wav", seconds, channels));
  if (fs::exists(file)) return file;
  std::ofstream(path("noise.yaml")) << fmt::format(
      "nodes:\n  noise: {{type: generator, wave: noise, amplitude: 0.1, seconds: {}, channels: "
      "{}}}\n"
      "  out: {{type: sink}}\nconnections: [noise -> out]\n",
      seconds, channels);
  earflow({"run", path("noise.yaml"), "-o", file});
  return file;
}

std::string Workshop::impulse_file(std::size_t frames, std::uint32_t channels) const {
  std::string file = path(fmt::format("impulse-{}-{}.wav", frames, channels));
  std::vector<float> samples(frames * channels);
  std::fill_n(samples.begin(), channels, 1.0F);
  const std::unique_ptr<Writer> writer = open_writer({file, {rate, channels}});
  writer->write(samples);
  writer->finish();
  writer->commit();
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

Workshop::Run Workshop::earflow(const std::vector<std::string>& arguments) {
  std::vector<std::string> words = arguments;
  words.insert(words.begin(), fs::read_symlink("/proc/self/exe").replace_filename("earflow"));
  words.emplace_back("--quiet");
  return program(words);
}

Workshop::Run Workshop::program(std::vector<std::string> words) {
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);

  int status = -1;
  rusage usage{};
  const double seconds = seconds_of([&] {
    pid_t child = 0;
    if (posix_spawn(&child, pointers[0], nullptr, nullptr, pointers.data(), environ) == 0) {
      wait4(child, &status, 0, &usage);
    }
  });
  if (status != 0) throw std::runtime_error("this failed: " + join(words, ", "));
  return {seconds, static_cast<double>(usage.ru_maxrss) / 1024};
}

}  // namespace earflow::bench
