#include "analysis/response.hpp"

#include <fmt/format.h>

#include <cmath>
#include <filesystem>

#include "base/text.hpp"
#include "commands/graph_options.hpp"
#include "system/output_file.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"
#include "views/response_views.hpp"
#include "write/writer.hpp"

namespace earflow::app {
namespace {

/// "0,5,10-12"
std::vector<std::uint32_t> parse_bands(const std::string& list) {
  const auto index = [&](std::string_view text) {
    const double number = parse_number(text).value_or(-1);
    if (number >= 0 && number < limits::bands && number == std::floor(number)) {
      return static_cast<std::uint32_t>(number);
    }
    throw UsageError("--bands takes indices from 0 and ranges, as in 0,5,10-12, not " +
                     quote(list));
  };
  std::vector<std::uint32_t> bands;
  for (const std::string_view item : split(list, ",")) {
    const std::size_t dash = item.find('-');
    const std::uint32_t first = index(item.substr(0, dash));
    const std::uint32_t last = index(item.substr(dash + 1));
    for (std::uint32_t band = std::min(first, last); band <= std::max(first, last); ++band)
      bands.push_back(band);
  }
  return bands;
}

Shown parse_shown(const std::string& list, bool is_figure) {
  if (list.empty()) return {true, true, is_figure};
  Shown shown;
  for (const std::string_view word : split(list, ",")) {
    bool* part = word == "magnitude" ? &shown.magnitude
                 : word == "phase"   ? &shown.phase
                 : word == "impulse" ? &shown.impulse
                                     : nullptr;
    if (part == nullptr) {
      throw UsageError("--show does not know " + quote(word) +
                       suggest(word, {"magnitude", "phase", "impulse"}));
    }
    *part = true;
  }
  if (!is_figure && shown.impulse && (shown.magnitude || shown.phase)) {
    throw UsageError(
        "a table runs by time or by frequency; write the impulse response to a file of its own");
  }
  return shown;
}

/// A channel for each curve, in the order of a table's columns.
void write_impulses(const Response& response, const std::string& path) {
  const std::size_t channels = response.bands.size();
  if (channels > limits::channels) {
    throw UsageError(
        fmt::format("the graph has {} responses, and a .wav file of earflow's at most {} channels; "
                    "pick some with --bands",
                    channels, limits::channels));
  }
  const std::size_t frames = response.bands[0].impulse.size();
  const std::unique_ptr<Writer> writer = open_writer(
      {.path = path,
       .format = {.rate = response.rate, .channels = static_cast<std::uint32_t>(channels)},
       .most_frames = frames});
  std::vector<float> frame(channels);
  for (std::size_t k = 0; k < frames; ++k) {
    for (std::size_t c = 0; c < channels; ++c) frame[c] = response.bands[c].impulse[k];
    writer->write(frame);
  }
  writer->finish();
  writer->commit();
  if (response.mixes_channels) {
    print_warning(
        "the graph mixes channels, so the file holds only for the same sound in all of them; in a "
        "convolver it will not do what the graph does");
  }
  if (response.lead > 0) {
    print_note(fmt::format("The file starts with the graph's latency, so time 0 is its frame {}",
                           response.lead));
  }
}

class ResponseCommand final : public Command {
 public:
  Usage usage() override {
    std::vector<Option> options{
        {"-o,--output", "FILE",
         ".svg, .csv, .wav for the impulse response, or - for CSV on standard output", &output_,
         true},
        {"--show", "LIST", "Some of magnitude,phase,impulse (all in SVG, the first two in CSV)",
         &show_},
        {"--bands", "LIST", "Only these bands, from 0, as in 0,5,10-12", &bands_},
        {"--sweep", "", "Measure with a logarithmic sweep, not an impulse", &measure_.sweep},
        {"--low", "HZ", "The lowest frequency (20)", Number{&measure_.low_hz, 1, 384000, false}},
        {"--high", "HZ", "The highest frequency (20000, or half the rate)",
         Number{&measure_.high_hz, 2, 384000, false}},
        {"--amplitude", "A", "The stimulus's peak, for a graph that is not linear (1)",
         Number{&measure_.amplitude, 1e-9, 1000, false}},
        {"--title", "TEXT", "The figure's title (the graph's description)", &title_}};
    for (Option& option : input_.options()) options.push_back(std::move(option));
    return {"response",
            "Measure a graph's magnitude, phase and impulse response",
            graph_.with(options),
            {"earflow response gammatone -o bank.svg",
             "earflow response car --bands 0,25,50,75 --show magnitude -o car.svg",
             "earflow response hrtf --set azimuth=90 --sweep -o left.csv",
             "earflow response equalizer --set db=6 --rate 44100 -o impulse.wav"}};
  }

  int run() override {
    const std::string extension = lower_case(std::filesystem::path(output_).extension().string());
    const bool is_figure = extension == ".svg";
    const bool is_audio = extension == ".wav";
    if (!is_figure && !is_audio && extension != ".csv" && output_ != "-") {
      throw UsageError(
          "a response is written as .svg or .csv, or its impulse response as .wav, not as " +
          quote(output_));
    }
    if (is_audio && !show_.empty() && show_ != "impulse")
      throw UsageError("a .wav file holds only the impulse response; leave out --show");
    const Shown shown = parse_shown(show_, is_figure);
    measure_.find_mixing = is_audio;
    if (!bands_.empty()) measure_.bands = parse_bands(bands_);

    Runner runner(input_.plan(graph_), {});
    const Plan& plan = runner.plan();
    if (is_audio) {
      write_impulses(measure(runner), output_);
      return success;
    }
    OutputFile file(output_);
    const Response response = measure(runner);
    if (title_.empty())
      title_ = plan.graph().description.empty() ? graph_.name() : plan.graph().description;
    file.write(is_figure ? response_svg(plan, response, shown, title_)
                         : response_csv(plan, response, shown));
    file.commit();
    return success;
  }

 private:
  Response measure(Runner& runner) const {
    Response response = measure_response(runner, measure_);
    if (response.frequencies.size() < 2)
      throw UsageError("--low and --high are too close together");
    if (!response.caveat.empty()) print_warning(response.caveat);
    return response;
  }

  GraphOptions graph_;
  AssumedInput input_;
  ResponseOptions measure_;
  std::string output_;
  std::string show_;
  std::string bands_;
  std::string title_;
};

}  // namespace

std::unique_ptr<Command> response_command() { return std::make_unique<ResponseCommand>(); }

}  // namespace earflow::app
