#include "warp/sofa/measurements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "base/text.hpp"

namespace earflow::sofa {
namespace {

constexpr double degree = std::numbers::pi / 180;
constexpr std::size_t most_measurements = 10'000'000;

/// x is to the front, y to the left, and z up.
using Point = std::array<double, 3>;

double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
double norm(const Point& a) { return std::sqrt(dot(a, a)); }
Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Point from_spherical(double azimuth, double elevation, double radius) {
  const double level = radius * std::cos(elevation * degree);
  return {level * std::cos(azimuth * degree), level * std::sin(azimuth * degree),
          radius * std::sin(elevation * degree)};
}

bool is_spherical(const Variable& variable, const char* name, bool by_default) {
  const std::string type = lower_case(trim(variable.type));
  if (type.empty()) return by_default;
  if (type == "spherical" || type == "cartesian") return type == "spherical";
  throw std::runtime_error(
      fmt::format("its {} has coordinates of the type {}, not cartesian or spherical", name,
                  quote(variable.type)));
}

/// A position or direction that is given once, or for each measurement.
class Track {
 public:
  Track(const Variable& variable, const char* name, std::size_t measurements, Point otherwise,
        bool spherical_by_default = false) {
    const std::vector<double>& v = variable.values;
    if (v.size() != 3 * measurements && v.size() != 3 && !v.empty())
      throw std::runtime_error(
          fmt::format("its {} has {} numbers for {} measurements", name, v.size(), measurements));
    const bool spherical = is_spherical(variable, name, spherical_by_default);
    for (std::size_t i = 0; i < v.size(); i += 3) {
      points_.push_back(spherical ? from_spherical(v[i], v[i + 1], v[i + 2])
                                  : Point{v[i], v[i + 1], v[i + 2]});
      if (!std::isfinite(norm(points_.back())))
        throw std::runtime_error(fmt::format("its {} holds a NaN or an infinity", name));
    }
    if (points_.empty()) points_.push_back(otherwise);
  }
  const Point& at(std::size_t measurement) const { return points_[measurement % points_.size()]; }

 private:
  std::vector<Point> points_;
};

Place seen_from(const Point& listener, Point front, const Point& up, const Point& source) {
  constexpr double negligible = 1e-6;
  if (norm(front) < negligible) front = {1, 0, 0};
  Point left = cross(up, front);
  if (norm(left) < negligible) left = cross({0, 0, 1}, front);
  if (norm(left) < negligible) left = {0, 1, 0};
  const Point above = cross(front, left);
  const Point way{source[0] - listener[0], source[1] - listener[1], source[2] - listener[2]};
  const double x = dot(way, front) / norm(front);
  const double y = dot(way, left) / norm(left);
  const double z = dot(way, above) / norm(above);
  // Rounded to what a float holds of an angle, so that 90 degrees come out as 90.
  const auto rounded = [](double value) { return std::round(value * 1e5) / 1e5 + 0.0; };
  const double azimuth = std::hypot(x, y) < negligible ? 0 : rounded(std::atan2(y, x) / degree);
  return {azimuth < 0 ? azimuth + 360 : azimuth, rounded(std::atan2(z, std::hypot(x, y)) / degree),
          rounded(norm(way))};
}

}  // namespace

double degrees_between(const Place& a, const Place& b) {
  const Point p = from_spherical(a.azimuth, a.elevation, 1);
  const Point q = from_spherical(b.azimuth, b.elevation, 1);
  return std::atan2(norm(cross(p, q)), dot(p, q)) / degree;
}

Measurements::Measurements(std::unique_ptr<File> file)
    : file_(std::move(file)), size_(file_->dimensions()) {
  check_kind();
  rates_ = file_->variable("Data.SamplingRate").values;
  delays_ = file_->variable("Data.Delay").values;
  if (rates_.size() != 1 && rates_.size() != size_.measurements)
    throw std::runtime_error("it has no Data.SamplingRate for each measurement, nor one for all");
  if (delays_.size() > 1 && delays_.size() != size_.receivers &&
      delays_.size() != size_.measurements * size_.receivers) {
    throw std::runtime_error(fmt::format("its Data.Delay has {} numbers for {} measurements of {}",
                                         delays_.size(), size_.measurements,
                                         count_of(size_.receivers, "receiver")));
  }
  find_places();
  find_shells();
}

void Measurements::check_kind() const {
  const std::string type = file_->attribute("DataType");
  if (!type.empty() && !lower_case(type).starts_with("fir")) {
    throw std::runtime_error(fmt::format(
        "its data are of the type {} (convention {}), and earflow takes impulse responses, FIR",
        quote(type), quote(file_->attribute("SOFAConventions"))));
  }
  if (size_.measurements == 0 || size_.receivers == 0 || size_.taps == 0) {
    throw std::runtime_error(type.empty() ? "it is HDF5, but no SOFA file"
                                          : "it has no impulse responses in Data.IR");
  }
  if (size_.emitters != 1) {
    throw std::runtime_error(fmt::format(
        "each measurement has responses from {} emitters, and earflow takes files with one",
        size_.emitters));
  }
  if (size_.measurements > most_measurements)
    throw std::runtime_error(
        fmt::format("it is over the limit of {} measurements", most_measurements));
}

void Measurements::find_places() {
  const std::size_t count = size_.measurements;
  const Variable view = file_->variable("ListenerView");
  Variable up = file_->variable("ListenerUp");
  // It should have the view's type of coordinates, but many files leave it at its cartesian
  // default.
  bool is_default = true;
  for (std::size_t i = 0; i < up.values.size(); ++i)
    is_default &= up.values[i] == (i % 3 == 2 ? 1 : 0);
  if (up.type.empty() && !is_default) up.type = view.type;

  const Track sources(file_->variable("SourcePosition"), "SourcePosition", count, {}, true);
  const Track listeners(file_->variable("ListenerPosition"), "ListenerPosition", count, {});
  const Track fronts(view, "ListenerView", count, {1, 0, 0});
  const Track ups(up, "ListenerUp", count, {0, 0, 1});
  for (std::size_t m = 0; m < count; ++m)
    places_.push_back(seen_from(listeners.at(m), fronts.at(m), ups.at(m), sources.at(m)));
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

bool Measurements::have_directions() const { return shells_.back().outer > 0; }

std::vector<double> Measurements::distances() const {
  std::vector<double> middles;
  for (const Shell& shell : shells_) middles.push_back((shell.inner + shell.outer) / 2);
  return middles;
}

std::size_t Measurements::nearest(const Place& wanted) const {
  const auto gap = [&](const Shell& shell) {
    return std::abs(wanted.distance - std::clamp(wanted.distance, shell.inner, shell.outer));
  };
  const Shell& shell =
      *std::min_element(shells_.begin(), shells_.end(),
                        [&](const Shell& a, const Shell& b) { return gap(a) < gap(b); });
  std::size_t best = 0;
  std::pair least{HUGE_VAL, HUGE_VAL};
  for (std::size_t m = 0; m < places_.size(); ++m) {
    const Place& place = places_[m];
    if (place.distance < shell.inner || place.distance > shell.outer) continue;
    // Of directions that are as near but for rounding, the distance decides, and then the order.
    const std::pair miss{std::round(1e4 * degrees_between(place, wanted)),
                         std::abs(place.distance - wanted.distance)};
    if (miss >= least) continue;
    least = miss;
    best = m;
  }
  return best;
}

double Measurements::delay_span_seconds() const {
  if (delays_.empty()) return 0;
  const auto [least, most] = std::minmax_element(delays_.begin(), delays_.end());
  const double seconds = (*most - *least) / rates_[0];
  return seconds >= 0 ? std::min(seconds, 2.0) : 0;
}

bool Measurements::has_right_ear_first() const {
  // Up to version 1.1.0, this library gave the ears' positions in the wrong order, not their data.
  std::array<int, 3> version{};
  const std::string version_text = file_->attribute("APIVersion");
  const std::vector<std::string_view> parts = split(version_text, ".");
  for (std::size_t i = 0; i < std::min(parts.size(), version.size()); ++i)
    version[i] = static_cast<int>(std::clamp(parse_number(parts[i]).value_or(0), 0.0, 1e6));
  if (file_->attribute("APIName") == "ARI SOFA API for Matlab/Octave" &&
      version <= std::array{1, 1, 0})
    return false;

  const Variable ears =
      file_->variable("ReceiverPosition");  // Receivers x 3, x measurements or not.
  if (size_.receivers != 2 || ears.values.empty() || ears.values.size() % 6 != 0) return false;
  const bool spherical = lower_case(trim(ears.type)) == "spherical";
  const auto leftness = [&](std::size_t ear) {
    const auto coordinate = [&](std::size_t c) {
      return ears.values[(3 * ear + c) * (ears.values.size() / 6)];
    };
    return spherical ? from_spherical(coordinate(0), coordinate(1), coordinate(2))[1]
                     : coordinate(1);
  };
  return leftness(0) < 0 && leftness(1) > 0;
}

Responses Measurements::responses(std::size_t measurement) const {
  Responses responses{rates_[measurement % rates_.size()]};
  const std::vector<double> taps = file_->responses(measurement, 0);
  for (std::size_t r = 0; r < size_.receivers; ++r) {
    responses.channels.emplace_back(&taps[r * size_.taps], &taps[r * size_.taps] + size_.taps);
    responses.delays.push_back(
        delays_.empty() ? 0 : delays_[(measurement * size_.receivers + r) % delays_.size()]);
  }
  if (has_right_ear_first()) {
    std::swap(responses.channels[0], responses.channels[1]);
    std::swap(responses.delays[0], responses.delays[1]);
  }
  return responses;
}

}  // namespace earflow::sofa
