#include "plugin_check/guesses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "write/writer.hpp"

namespace earflow {

float hiss(std::size_t stream, std::size_t index) {
  std::uint64_t z = (index + 1 + (stream << 32)) * 0x9E3779B97F4A7C15;
  z = (z ^ (z >> 31)) * 0xBF58476D1CE4E5B9;
  return static_cast<float>(z >> 40) * 0x1p-24F - 0.5F;
}

std::vector<Format> trial_formats() {
  Format banded{44100, 2, 17};  // 17 bands leave a partial vector, whatever its size.
  for (std::uint32_t band = 0; band < banded.bands; ++band)
    banded.frequencies.push_back(200 * std::exp2(band / 4.0));
  return {{48000, 2}, {48000, 1}, {44100, 2, 5, {200, 400, 800, 1600, 3200}}, banded};
}

Guesses::Guesses(const std::string& type_name) : position_{make_source(type_name)} {
  std::vector<float> response(300);
  for (std::size_t k = 0; k < response.size(); ++k)
    response[k] = hiss(0, k) * std::exp(-static_cast<float>(k) / 40);
  const std::unique_ptr<Writer> writer = open_writer({folder_ / "response.wav", {48000}});
  writer->write(response);
  writer->finish();
  writer->commit();
  OutputFile text(folder_ / "filters.txt");
  text.write("Filter: ON PK Fc 1000 Hz Gain 3 dB Q 1\n");
  text.commit();
}

Entry Guesses::guess(const Parameter& parameter, const char* file) const {
  std::string text =
      fmt::format("{}", std::clamp(parameter.unit == "Hz" ? 16000.0 : 1.0, parameter.range.minimum,
                                   parameter.range.maximum));
  if (parameter.shape == Shape::rows) text = fmt::format("[[{0} {0}] [{0} {0}]]", text);
  if (parameter.kind == Kind::file) text = folder_ / file;
  if (parameter.kind == Kind::boolean) text = "false";
  if (!parameter.choices.empty()) text = parameter.choices[0];
  return {parameter.name, position_, {Value::Kind::scalar, position_, text}};
}

std::vector<std::vector<Entry>> Guesses::sets_for(const Description& type,
                                                  const std::vector<Entry>& given) const {
  std::vector<std::vector<Entry>> sets;
  for (const char* file : {"response.wav", "filters.txt"}) {
    sets.push_back(given);
    for (const Parameter& parameter : type.parameters) {
      if (parameter.required && !find_name(given, parameter.name))
        sets.back().push_back(guess(parameter, file));
    }
  }
  for (const Parameter& parameter : type.parameters) {
    if (!parameter.default_value.empty() || parameter.shape == Shape::rows ||
        find_name(sets[0], parameter.name))
      continue;
    std::vector<Entry> more = sets[0];
    more.push_back(guess(parameter, "response.wav"));
    sets.push_back(std::move(more));
  }
  return sets;
}

}  // namespace earflow
