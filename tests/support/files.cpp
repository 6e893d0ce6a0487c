#include "support/files.hpp"

#include <sndfile.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace earflow::test {

namespace fs = std::filesystem;

std::vector<std::string> Folder::files() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::recursive_directory_iterator(path())) {
    if (!entry.is_directory()) names.push_back(entry.path().lexically_relative(path()));
  }
  std::sort(names.begin(), names.end());
  return names;
}

std::string read_file(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

void write_file(const std::string& path, const std::string& bytes) {
  fs::create_directories(fs::path(path).parent_path());
  std::ofstream(path, std::ios::binary) << bytes;
}

Audio read_audio(const std::string& path) {
  SF_INFO info{};
  SNDFILE* file = sf_open(path.c_str(), SFM_READ, &info);
  if (file == nullptr) throw std::runtime_error(path + ": " + sf_strerror(nullptr));
  Audio audio{static_cast<double>(info.samplerate), static_cast<std::size_t>(info.channels), 1,
              Series(info.frames * info.channels)};
  audio.samples.resize(sf_read_double(file, audio.samples.data(), info.frames * info.channels));
  sf_close(file);
  return audio;
}

void write_audio(const std::string& path, const Audio& audio, int format) {
  SF_INFO info{};
  info.samplerate = static_cast<int>(audio.rate);
  info.channels = static_cast<int>(audio.channels);
  info.format = format != 0 ? format : SF_FORMAT_WAV | SF_FORMAT_FLOAT;
  fs::create_directories(fs::path(path).parent_path());
  SNDFILE* file = sf_open(path.c_str(), SFM_WRITE, &info);
  if (file == nullptr) throw std::runtime_error(path + ": " + sf_strerror(nullptr));
  sf_write_double(file, audio.samples.data(), static_cast<sf_count_t>(audio.samples.size()));
  sf_close(file);
}

Audio read_npy(const std::string& path) {
  const std::string bytes = read_file(path);
  const std::size_t start = bytes.find('\n', 10) + 1;
  const std::string header = bytes.substr(0, start);
  Audio audio;
  std::size_t frames = 0;
  char comma = 0;
  std::istringstream(header.substr(header.find('(', 10) + 1)) >> frames >> comma >>
      audio.channels >> comma >> audio.bands;
  audio.samples.resize(frames * audio.channels * audio.bands);

  const bool in_fortran_order = header.find("True") != std::string::npos;
  const auto take = [&](auto sample) {
    if (bytes.size() != start + audio.samples.size() * sizeof sample) {
      throw std::runtime_error(path + " does not have the size that its header gives");
    }
    for (std::size_t i = 0; i < audio.samples.size(); ++i) {
      std::memcpy(&sample, &bytes[start + i * sizeof sample], sizeof sample);
      const std::size_t column = i / frames;
      (in_fortran_order ? audio.at(i % frames, column % audio.channels, column / audio.channels)
                        : audio.samples[i]) = sample;
    }
  };
  header.find("<f8") != std::string::npos ? take(0.0) : take(0.0F);
  return audio;
}

std::vector<Series> read_csv(const std::string& path) {
  std::istringstream lines(read_file(path));
  std::vector<Series> rows;
  std::string line;
  std::getline(lines, line);
  while (std::getline(lines, line)) {
    std::istringstream cells(line);
    Series& row = rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) {
      row.push_back(std::strtod(cell.c_str(), nullptr));
    }
  }
  return rows;
}

}  // namespace earflow::test
