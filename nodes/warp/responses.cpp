#include "warp/responses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/text.hpp"
#include "checks.hpp"
#include "warp/resampling.hpp"

namespace earflow::nodes {
namespace {

constexpr double far_degrees = 15;
constexpr double far_distance_share = 0.1;

void check(const sofa::Responses& responses, double signal_rate) {
  constexpr double most_ratio = 10000;
  if (responses.rate != signal_rate && !(responses.rate >= 1000 && responses.rate <= 768000)) {
    throw std::runtime_error(
        fmt::format("its rate is {} Hz; the limits are 1000 and 768000", responses.rate));
  }
  if (std::max(responses.rate / signal_rate, signal_rate / responses.rate) > most_ratio) {
    throw std::runtime_error(fmt::format(
        "its rate of {:g} Hz and the signal's of {:g} Hz are over the limit of {} times apart",
        responses.rate, signal_rate, most_ratio));
  }
  for (std::size_t c = 0; c < responses.channels.size(); ++c) {
    const std::vector<double>& taps = responses.channels[c];
    if (taps.empty()) throw std::runtime_error("it has no samples");
    if (!std::isfinite(std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0))) {
      throw std::runtime_error("it holds a NaN or an infinity");
    }
    if (!(std::abs(responses.delays[c]) <= responses.rate)) {
      throw std::runtime_error(
          fmt::format("it gives a delay of {} frames; the limit is a second", responses.delays[c]));
    }
  }
}

sofa::Responses read_from_audio(const Setup& setup) {
  const AudioFile audio = setup.read_audio("file");
  setup.reserve_shared("file", static_cast<double>(audio.samples.size() * sizeof(double)));
  sofa::Responses responses{audio.rate, std::vector<std::vector<double>>(audio.channels),
                            std::vector<double>(audio.channels)};
  for (std::vector<double>& taps : responses.channels)
    taps.reserve(audio.samples.size() / audio.channels);
  for (std::size_t i = 0; i < audio.samples.size(); ++i)
    responses.channels[i % audio.channels].push_back(audio.samples[i]);
  return responses;
}

ParameterError unusable(const std::string& path, const std::runtime_error& cause) {
  return {"file", fmt::format("cannot use '{}': {}", path, cause.what())};
}

void warn_if_far(const Context& context, const sofa::Measurements& measurements,
                 const sofa::Place& wanted, const sofa::Place& found) {
  if (const double miss = degrees_between(wanted, found); miss > far_degrees + 1e-3) {
    context.warn("azimuth",
                 fmt::format("the nearest measured direction, azimuth {:g} and elevation {:g}, is "
                             "{:.0f} degrees from the one asked for",
                             found.azimuth, found.elevation, miss));
  }
  std::vector<std::string> distances;
  for (const double distance :
       context.given("distance") ? measurements.distances() : measurements.distances_towards(found))
    distances.push_back(fmt::format("{:.3g}", distance));
  const bool unclear = context.given("distance") ? std::abs(found.distance - wanted.distance) >
                                                       far_distance_share * wanted.distance
                                                 : distances.size() > 1;
  if (!unclear) return;
  context.warn(
      context.given("distance") ? "distance" : "file",
      fmt::format("the file was measured at {} m, and {:.3g} m is used; choose with 'distance'",
                  shorten(join(distances, " and "), 200), found.distance));
}

void set_channels(Setup& setup, Format format, const sofa::Responses& responses,
                  bool has_direction) {
  const auto count = static_cast<std::uint32_t>(responses.channels.size());
  const bool fits =
      format.channels == 1 || count == 1 || (count == format.channels && !has_direction);
  if (!fits) {
    const bool may_be_true_stereo = !has_direction && count == 4 && format.channels == 2;
    throw ParameterError(
        "file",
        fmt::format("{}, but the input has {} channels; {}",
                    has_direction ? "a direction in a SOFA file places one sound"
                                  : fmt::format("the file has {} responses", count),
                    format.channels,
                    may_be_true_stereo ? "only a convolver takes those as true stereo"
                    : has_direction
                        ? "mix it down to mono with a node {type: downmix} before this one, or "
                          "give a convolver 'azimuths'"
                        : "mix it down to mono with a node {type: downmix} before this one"));
  }
  format.channels = std::max(format.channels, count);
  if (has_direction && count == 2) format.channel_labels = {"left", "right"};
  setup.set_output(format);
}

}  // namespace

std::vector<Parameter> response_parameters() {
  return {
      {.name = "file",
       .help = "Impulse responses, as the channels of an audio file, the columns of a text or .npy "
               "file, Room EQ Wizard's text export, or a SOFA file. One "
               "response serves every channel. Several serve a channel each, or make that many "
               "of a mono input. Text and .npy files have the signal's rate, and so has a list of "
               "samples in place of the path.",
       .kind = Kind::file,
       .required = true},
      {.name = "azimuth",
       .help = "For SOFA: counter-clockwise from the front, so 90 is left. The nearest measured "
               "direction is used.",
       .default_value = "0",
       .range = {-360, 360},
       .unit = "degrees",
       .live = true,
       .control = {-180, 180}},
      {.name = "elevation",
       .help = "For SOFA: upwards from the horizon.",
       .default_value = "0",
       .range = {-90, 90},
       .unit = "degrees",
       .live = true},
      {.name = "distance",
       .help = "For SOFA: from the listener. The nearest measured distance is used. Without it, "
               "the nearest direction is, at whatever distance.",
       .range = {0, 1e6},
       .unit = "m"}};
}

ResponseFile::ResponseFile(Setup& setup, Mixing wanted_mixing)
    : path_(setup.text("file")),
      rate_(setup.input().rate),
      input_channels_(setup.input().channels),
      mixing_(wanted_mixing) {
  try {
    if (sofa::is_sofa(path_)) {
      std::unique_ptr<sofa::File> file = sofa::open(path_);
      setup.reserve_shared("file", file->cache_bytes());
      measurements_.emplace(std::move(file));
    } else {
      audio_ = read_from_audio(setup);
    }
  } catch (const std::runtime_error& error) {
    throw unusable(path_, error);
  }
  const sofa::Responses first = as_stored(choose(setup)[0]);
  const bool has_direction = measurements_ && measurements_->have_directions();
  Format input = plain_input(setup);
  if (mixing_ == Mixing::true_stereo &&
      (measurements_ || first.channels.size() != 4 || input.channels != 2))
    mixing_ = Mixing::none;
  if (mixing_ == Mixing::surround) {
    input.channels = 1;
    input.channel_labels.clear();
  }
  if (mixing_ != Mixing::none) setup.take_all_channels();
  if (mixing_ != Mixing::true_stereo) set_channels(setup, input, first, has_direction);
}

std::vector<sofa::Place> ResponseFile::wanted(const Context& context) const {
  const std::vector<double> azimuths =
      mixing_ == Mixing::surround ? context.numbers("azimuths") : std::vector{0.0};
  if (azimuths.size() != input_channels_ && mixing_ == Mixing::surround) {
    throw ParameterError(
        "azimuths",
        fmt::format("azimuths has {}, and the input {}; give one for each channel",
                    count_of(azimuths.size(), "value"), count_of(input_channels_, "channel")));
  }
  std::vector<sofa::Place> places;
  for (const double azimuth : azimuths) {
    places.push_back({context.number("azimuth") + azimuth, context.number("elevation"),
                      context.given("distance") ? context.number("distance")
                                                : measurements_->place(0).distance});
  }
  return places;
}

std::vector<std::size_t> ResponseFile::choose(const Context& context) const {
  if (!measurements_) {
    const auto refuse = [&](const char* name) {
      throw ParameterError(
          name, fmt::format("{} picks from a SOFA file, and '{}' is audio", name, path_));
    };
    if (mixing_ == Mixing::surround) refuse("azimuths");
    for (const char* name : {"azimuth", "elevation", "distance"}) {
      if (context.given(name) && context.number(name) != 0) refuse(name);
    }
    return {0};
  }
  std::vector<std::size_t> choices;
  for (const sofa::Place& place : wanted(context))
    choices.push_back(context.given("distance") ? measurements_->nearest(place)
                                                : measurements_->nearest_direction(place));
  return choices;
}

void ResponseFile::report(const Context& context, const std::vector<std::size_t>& choices) const {
  if (!measurements_) return;
  const std::vector<sofa::Place> places = wanted(context);
  for (std::size_t i = 0; i < choices.size(); ++i)
    warn_if_far(context, *measurements_, places[i], measurements_->place(choices[i]));
  const auto report = [&](const char* key, auto of_choice) {
    std::vector<double> values;
    for (const std::size_t choice : choices)
      values.push_back(static_cast<double>(of_choice(choice)));
    mixing_ == Mixing::surround ? context.report(key, values) : context.report(key, values[0]);
  };
  const std::size_t emitters = measurements_->emitters();
  report("azimuth", [&](std::size_t choice) { return measurements_->place(choice).azimuth; });
  report("elevation", [&](std::size_t choice) { return measurements_->place(choice).elevation; });
  report("distance", [&](std::size_t choice) { return measurements_->place(choice).distance; });
  report("measurement", [&](std::size_t choice) { return choice / emitters; });
  if (emitters > 1) report("emitter", [&](std::size_t choice) { return choice % emitters; });
}

sofa::Responses ResponseFile::as_stored(std::size_t choice) const {
  try {
    sofa::Responses responses = measurements_ ? measurements_->responses(choice) : audio_;
    check(responses, rate_);
    return responses;
  } catch (const std::runtime_error& error) {
    throw unusable(path_, error);
  }
}

LoadedResponses ResponseFile::at(const Context& context, std::size_t choice) const {
  LoadedResponses responses{as_stored(choice)};
  responses.file_frames = responses.channels[0].size();
  context.reserve_scratch("file", resampling_bytes(responses, rate_));
  responses.known_hz = responses.rate / 2;
  if (responses.rate != rate_) resample_responses(responses, rate_);
  return responses;
}

std::size_t ResponseFile::delay_span() const {
  return measurements_
             ? static_cast<std::size_t>(std::ceil(measurements_->delay_span_seconds() * rate_))
             : 0;
}

}  // namespace earflow::nodes
