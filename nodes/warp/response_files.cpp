#include "warp/response_files.hpp"

#include <fmt/format.h>
#include <mysofa.h>
#include <sndfile.h>

#include <array>
#include <cmath>
#include <fstream>
#include <memory>
#include <numbers>

namespace earflow::nodes {
namespace {

constexpr double degree = std::numbers::pi / 180;

double closeness(Direction a, Direction b) {
  return std::sin(a.elevation * degree) * std::sin(b.elevation * degree) +
         std::cos(a.elevation * degree) * std::cos(b.elevation * degree) *
             std::cos((a.azimuth - b.azimuth) * degree);
}

const char* sofa_fault(int error) {
  switch (error) {
    case MYSOFA_UNSUPPORTED_FORMAT:
      return "it is damaged, or uses a part of HDF5 that libmysofa lacks";
    case MYSOFA_INVALID_ATTRIBUTES: return "it is not of the SOFA convention SimpleFreeFieldHRIR";
    default: return "it is a damaged SOFA file, or none at all";
  }
}

}  // namespace

bool is_sofa(const std::string& path) {
  std::array<char, 4> start{};
  std::ifstream(path, std::ios::binary).read(start.data(), start.size());
  return std::string_view(start.data(), start.size()) == "\x89HDF" || path.ends_with(".sofa");
}

Responses read_sofa(const std::string& path, Direction wanted) {
  // mysofa_open would change the loudness, and resample without keeping the gain.
  int error = MYSOFA_OK;
  const std::unique_ptr<MYSOFA_HRTF, void (*)(MYSOFA_HRTF*)> sofa(mysofa_load(path.c_str(), &error),
                                                                  mysofa_free);
  if (sofa && error == MYSOFA_OK) error = mysofa_check(sofa.get());
  const bool whole = sofa && error == MYSOFA_OK && sofa->M > 0 && sofa->N > 0 &&
                     sofa->DataIR.elements == std::size_t{sofa->M} * sofa->R * sofa->N &&
                     sofa->SourcePosition.elements == std::size_t{sofa->M} * 3 &&
                     sofa->DataSamplingRate.elements > 0;
  if (!whole)
    throw std::runtime_error(fmt::format("{} (libmysofa error {})", sofa_fault(error), error));

  mysofa_tospherical(sofa.get());
  const auto direction = [&](std::size_t m) {
    return Direction{sofa->SourcePosition.values[3 * m], sofa->SourcePosition.values[3 * m + 1]};
  };
  std::size_t nearest = 0;
  for (std::size_t m = 1; m < sofa->M; ++m) {
    if (closeness(direction(m), wanted) > closeness(direction(nearest), wanted)) nearest = m;
  }

  Responses responses{.rate = sofa->DataSamplingRate.values[0], .direction = direction(nearest)};
  const MYSOFA_ARRAY& delays = sofa->DataDelay;  // For each ear, or each measurement and ear.
  for (std::size_t index = nearest * sofa->R; index < (nearest + 1) * sofa->R; ++index) {
    const float* taps = sofa->DataIR.values + index * sofa->N;
    responses.channels.emplace_back(taps, taps + sofa->N);
    responses.delays.push_back(delays.elements > 0 ? delays.values[index % delays.elements] : 0);
  }
  return responses;
}

Responses read_audio_responses(const std::string& path) {
  constexpr std::size_t most_samples = std::size_t{1} << 25;
  SF_INFO info{};
  const std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file(sf_open(path.c_str(), SFM_READ, &info),
                                                         sf_close);
  if (!file) {
    throw std::runtime_error(
        fmt::format("it is neither audio nor SOFA ({})", sf_strerror(nullptr)));
  }
  const auto channels = static_cast<std::size_t>(info.channels);
  if (static_cast<std::size_t>(info.frames) > most_samples / channels) {
    throw std::runtime_error(
        fmt::format("it is truncated, or over the limit of {} samples", most_samples));
  }
  std::vector<double> samples(static_cast<std::size_t>(info.frames) * channels);
  samples.resize(
      static_cast<std::size_t>(sf_readf_double(file.get(), samples.data(), info.frames)) *
      channels);

  Responses responses{static_cast<double>(info.samplerate),
                      std::vector<std::vector<double>>(channels), std::vector<double>(channels)};
  for (std::size_t i = 0; i < samples.size(); ++i)
    responses.channels[i % channels].push_back(samples[i]);
  return responses;
}

}  // namespace earflow::nodes
