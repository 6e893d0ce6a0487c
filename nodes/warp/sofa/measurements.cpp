#include "warp/sofa/measurements.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "base/text.hpp"

namespace earflow::sofa {
namespace {

constexpr double most_measurements = 10'000'000;
/// Directions that are about as near as this are the same one, measured at several distances.
constexpr double same_direction_degrees = 0.5;

}  // namespace

Measurements::Measurements(std::unique_ptr<File> file)
    : file_(std::move(file)), size_(file_->dimensions()) {
  check_kind();
  rates_ = file_->variable("Data.SamplingRate").values;
  if (rates_.size() != 1 && rates_.size() != size_.measurements)
    throw std::runtime_error("it has no Data.SamplingRate for each measurement, nor one for all");
  read_delays();
  places_ = find_places(*file_);
  has_right_ear_first_ = has_right_ear_first(*file_);
  find_shells();
}

void Measurements::check_kind() const {
  const std::string type = file_->attribute("DataType");
  if (!type.empty() && !lower_case(type).starts_with("fir")) {
    throw std::runtime_error(fmt::format(
        "its data are of the type {} (convention {}), and earflow takes impulse responses, FIR",
        quote(type), quote(file_->attribute("SOFAConventions"))));
  }
  if (size_.measurements == 0 || size_.receivers == 0 || size_.taps == 0 || size_.emitters == 0) {
    throw std::runtime_error(type.empty() ? "it is HDF5, but no SOFA file"
                                          : "it has no impulse responses in Data.IR");
  }
  if (static_cast<double>(size_.measurements) * static_cast<double>(size_.emitters) >
      most_measurements)
    throw std::runtime_error(
        fmt::format("it is over the limit of {} measurements", most_measurements));
}

/// They are measurements x receivers x emitters, where any of those may be 1 for all.
void Measurements::read_delays() {
  delays_ = file_->variable("Data.Delay");
  if (delays_.values.empty()) delays_ = {{0}};
  const std::vector<std::size_t> stated = delays_.shape;
  std::vector<std::size_t>& shape = delays_.shape;
  if (shape == std::vector{size_.receivers}) shape = {1, size_.receivers};
  shape.resize(3, 1);
  const auto fits = [&](std::size_t axis, std::size_t count) {
    return shape[axis] == 1 || shape[axis] == count;
  };
  if (stated.size() <= 3 && fits(0, size_.measurements) && fits(1, size_.receivers) &&
      fits(2, size_.emitters))
    return;
  throw std::runtime_error(fmt::format(
      "its Data.Delay has the shape {} for {} of {}", fmt::join(stated, " x "),
      count_of(size_.measurements, "measurement"), count_of(size_.receivers, "receiver")));
}

void Measurements::find_shells() {
  constexpr double least_step = 1.08;  // A rig's own spread stays below this.
  std::vector<double> all;
  for (const Place& place : places_) all.push_back(place.distance);
  std::sort(all.begin(), all.end());
  for (const double distance : all) {
    if (shells_.empty() || distance > least_step * shells_.back().outer)
      shells_.push_back({distance, distance});
    shells_.back().outer = distance;
  }
}

const Measurements::Shell& Measurements::shell_near(double distance) const {
  const auto gap = [&](const Shell& shell) {
    return std::abs(distance - std::clamp(distance, shell.inner, shell.outer));
  };
  return *std::min_element(shells_.begin(), shells_.end(),
                           [&](const Shell& a, const Shell& b) { return gap(a) < gap(b); });
}

bool Measurements::have_directions() const {
  return std::any_of(places_.begin(), places_.end(), [](const Place& place) {
    return place.distance > 0 || place.azimuth != 0 || place.elevation != 0;
  });
}

std::vector<double> Measurements::distances() const {
  std::vector<double> middles;
  for (const Shell& shell : shells_) middles.push_back((shell.inner + shell.outer) / 2);
  return middles;
}

std::vector<double> Measurements::distances_towards(const Place& direction) const {
  std::set<double> middles;
  for (const Place& place : places_) {
    if (degrees_between(place, direction) > same_direction_degrees) continue;
    const Shell& shell = shell_near(place.distance);
    middles.insert((shell.inner + shell.outer) / 2);
  }
  return {middles.begin(), middles.end()};
}

std::size_t Measurements::nearest(const Place& wanted) const {
  const Shell& shell = shell_near(wanted.distance);
  std::size_t best = 0;
  std::array least{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  for (std::size_t m = 0; m < places_.size(); ++m) {
    const Place& place = places_[m];
    if (place.distance < shell.inner || place.distance > shell.outer) continue;
    // Of directions that are as near but for rounding, the straightest head decides, then the
    // distance, and then the order.
    const std::array miss{std::round(1e4 * degrees_between(place, wanted)),
                          std::round(place.head_turn), std::abs(place.distance - wanted.distance)};
    if (miss >= least) continue;
    least = miss;
    best = m;
  }
  return best;
}

std::size_t Measurements::nearest_direction(const Place& wanted) const {
  double least = HUGE_VAL;
  for (const Place& place : places_) least = std::min(least, degrees_between(place, wanted));
  std::optional<double> distance;
  for (const Place& place : places_) {
    if (degrees_between(place, wanted) > least + same_direction_degrees) continue;
    if (!distance ||
        std::abs(place.distance - wanted.distance) < std::abs(*distance - wanted.distance))
      distance = place.distance;
  }
  return nearest({wanted.azimuth, wanted.elevation, distance.value_or(wanted.distance)});
}

double Measurements::delay_span_seconds() const {
  const auto [least, most] = std::minmax_element(delays_.values.begin(), delays_.values.end());
  const double seconds = (*most - *least) / rates_[0];
  return seconds >= 0 ? std::min(seconds, 2.0) : 0;
}

Responses Measurements::responses(std::size_t index) const {
  const std::size_t measurement = index / size_.emitters;
  const std::size_t emitter = index % size_.emitters;
  const std::vector<std::size_t>& shape = delays_.shape;
  Responses responses{rates_[measurement % rates_.size()]};
  const std::vector<double> taps = file_->responses(measurement, emitter);
  for (std::size_t r = 0; r < size_.receivers; ++r) {
    responses.channels.emplace_back(&taps[r * size_.taps], &taps[r * size_.taps] + size_.taps);
    const std::size_t row = measurement % shape[0] * shape[1] + r % shape[1];
    responses.delays.push_back(delays_.values[row * shape[2] + emitter % shape[2]]);
  }
  if (has_right_ear_first_) {
    std::swap(responses.channels[0], responses.channels[1]);
    std::swap(responses.delays[0], responses.delays[1]);
  }
  return responses;
}

}  // namespace earflow::sofa
