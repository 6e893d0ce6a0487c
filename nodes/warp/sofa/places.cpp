#include "warp/sofa/places.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "base/text.hpp"

namespace earflow::sofa {
namespace {

constexpr double degree = std::numbers::pi / 180;
/// Some files give angles with a radius of 0. At this radius they keep their direction, and their
/// distance still rounds to 0.
constexpr double least_radius = 1e-6;

/// x is to the front, y to the left, and z up.
using Point = std::array<double, 3>;

double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
double norm(const Point& a) { return std::sqrt(dot(a, a)); }
Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Point moved(const Point& from, const Point& way, double times) {
  return {from[0] + times * way[0], from[1] + times * way[1], from[2] + times * way[2]};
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

double degrees_per_unit(const Variable& variable) {
  return lower_case(trim(variable.units)).starts_with("rad") ? 1 / degree : 1;
}

/// Reads the points of a variable, whose coordinates lie `stride` values apart.
class Coordinates {
 public:
  Coordinates(const Variable& variable, const char* name, bool spherical_by_default)
      : values_(variable.values),
        name_(name),
        is_spherical_(is_spherical(variable, name, spherical_by_default)),
        to_degrees_(degrees_per_unit(variable)) {}

  Point at(std::size_t first, std::size_t stride) const {
    const Point v{values_[first], values_[first + stride], values_[first + 2 * stride]};
    if (!std::isfinite(norm(v)))
      throw std::runtime_error(fmt::format("its {} holds a NaN or an infinity", name_));
    if (!is_spherical_ || norm(v) == 0) return v;
    return from_spherical(to_degrees_ * v[0], to_degrees_ * v[1], v[2] == 0 ? least_radius : v[2]);
  }

 private:
  const std::vector<double>& values_;
  const char* name_;
  bool is_spherical_;
  double to_degrees_;
};

/// A position or direction that is given once, or for each measurement.
class Track {
 public:
  Track(const Variable& variable, const char* name, std::size_t measurements, Point otherwise,
        bool spherical_by_default = false) {
    const std::size_t size = variable.values.size();
    if (size != 0 && size != 3 && (size != 3 * measurements || variable.shape[0] != measurements)) {
      throw std::runtime_error(fmt::format("its {} has the shape {}, and not 1 x 3 or {} x 3", name,
                                           fmt::join(variable.shape, " x "), measurements));
    }
    const Coordinates coordinates(variable, name, spherical_by_default);
    for (std::size_t first = 0; first < size; first += 3)
      points_.push_back(coordinates.at(first, 1));
    if (points_.empty()) points_.push_back(otherwise);
  }
  const Point& at(std::size_t measurement) const { return points_[measurement % points_.size()]; }

 private:
  std::vector<Point> points_;
};

/// The directions to the front, the left and the top of someone, each of length 1.
using Axes = std::array<Point, 3>;

/// Which way the listener or the source faces.
class Bearing {
 public:
  Bearing(const File& file, const char* view_name, const char* up_name, std::size_t measurements)
      : fronts_(file.variable(view_name), view_name, measurements, {1, 0, 0}),
        ups_(typed_up(file, view_name, up_name), up_name, measurements, {0, 0, 1}) {}

  Axes at(std::size_t measurement) const {
    constexpr double negligible = 1e-9;
    Point front = fronts_.at(measurement);
    if (norm(front) < negligible) front = {1, 0, 0};
    Point left = cross(ups_.at(measurement), front);
    if (norm(left) < negligible) left = cross({0, 0, 1}, front);
    if (norm(left) < negligible) left = {0, 1, 0};
    Axes axes{front, left, cross(front, left)};
    for (Point& axis : axes) axis = moved({}, axis, 1 / norm(axis));
    return axes;
  }

 private:
  /// An up vector that names no type of coordinates has that of the view. But many files leave it
  /// at the cartesian default [0, 0, 1], whatever the view's type.
  static Variable typed_up(const File& file, const char* view_name, const char* up_name) {
    Variable up = file.variable(up_name);
    bool is_default = true;
    for (std::size_t i = 0; i < up.values.size(); ++i)
      is_default &= up.values[i] == (i % 3 == 2 ? 1 : 0);
    if (!up.type.empty() || is_default) return up;
    const Variable view = file.variable(view_name);
    return {up.values, up.shape, view.type, view.units};
  }

  Track fronts_;
  Track ups_;
};

/// From the source to each emitter, as measurements x emitters. Empty if all are at the source.
std::vector<Point> emitter_offsets(const File& file, const Dimensions& size) {
  const Variable emitters = file.variable("EmitterPosition");
  const std::vector<double>& values = emitters.values;
  // A headphone's emitters are its two sides, and no directions.
  if (std::all_of(values.begin(), values.end(), [](double value) { return value == 0; }) ||
      contains_any(file.attribute("SOFAConventions"), {"Headphone"}))
    return {};
  // It is emitters x 3, and x measurements where they move. A lone one may be measurements x 3.
  const std::size_t moments = values.size() / (3 * size.emitters);
  const bool is_track =
      size.emitters == 1 && emitters.shape == std::vector{size.measurements, std::size_t{3}};
  const bool fits =
      is_track ||
      (values.size() == 3 * size.emitters * moments &&
       (moments == 1 || (moments == size.measurements && emitters.shape.back() == moments)));
  if (!fits && size.emitters == 1) return {};  // Several that sound together have no one place.
  if (!fits) {
    throw std::runtime_error(fmt::format("its EmitterPosition has the shape {} for {} emitters",
                                         fmt::join(emitters.shape, " x "), size.emitters));
  }

  const Coordinates coordinates(emitters, "EmitterPosition", false);
  const Bearing source(file, "SourceView", "SourceUp", size.measurements);
  std::vector<Point> offsets;
  for (std::size_t m = 0; m < size.measurements; ++m) {
    const Axes axes = source.at(m);
    for (std::size_t e = 0; e < size.emitters; ++e) {
      const Point own = is_track ? coordinates.at(3 * m, 1)
                                 : coordinates.at(3 * e * moments + m % moments, moments);
      Point& offset = offsets.emplace_back();
      for (std::size_t axis = 0; axis < axes.size(); ++axis)
        offset = moved(offset, axes[axis], own[axis]);
    }
  }
  return offsets;
}

/// `way` leads from the listener to the sound.
Place seen_along(const Point& way, const Axes& listener) {
  const double x = dot(way, listener[0]);
  const double y = dot(way, listener[1]);
  const double z = dot(way, listener[2]);
  if (norm(way) < least_radius / 2) return {};
  // Rounded to what a float holds of an angle, so that 90 degrees come out as 90.
  const auto rounded = [](double value) { return std::round(value * 1e5) / 1e5 + 0.0; };
  const bool is_overhead = std::hypot(x, y) < 1e-6 * norm(way);
  const double azimuth = is_overhead ? 0 : rounded(std::atan2(y, x) / degree);
  return {azimuth < 0 ? azimuth + 360 : azimuth, rounded(std::atan2(z, std::hypot(x, y)) / degree),
          rounded(norm(way))};
}

}  // namespace

double degrees_between(const Place& a, const Place& b) {
  const Point p = from_spherical(a.azimuth, a.elevation, 1);
  const Point q = from_spherical(b.azimuth, b.elevation, 1);
  return std::atan2(norm(cross(p, q)), dot(p, q)) / degree;
}

std::vector<Place> find_places(const File& file) {
  const Dimensions size = file.dimensions();
  const std::size_t count = size.measurements;
  const Track sources(file.variable("SourcePosition"), "SourcePosition", count, {}, true);
  const Track listeners(file.variable("ListenerPosition"), "ListenerPosition", count, {});
  const Bearing listener(file, "ListenerView", "ListenerUp", count);
  const std::vector<Point> offsets = emitter_offsets(file, size);
  std::vector<Place> places;
  for (std::size_t m = 0; m < count; ++m) {
    const Point way = moved(sources.at(m), listeners.at(m), -1);
    for (std::size_t e = 0; e < size.emitters; ++e) {
      const Axes axes = listener.at(m);
      Place place = seen_along(offsets.empty() ? way : moved(way, offsets[places.size()], 1), axes);
      if (size.emitters > 1) place.head_turn = degrees_between(seen_along({1, 0, 0}, axes), {});
      places.push_back(place);
    }
  }
  return places;
}

bool has_right_ear_first(const File& file) {
  // Up to version 1.1.0, ARI's library swapped the ears' positions, but not their responses.
  std::array<int, 3> version{};
  const std::string version_text = file.attribute("APIVersion");
  const std::vector<std::string_view> parts = split(version_text, ".");
  for (std::size_t i = 0; i < std::min(parts.size(), version.size()); ++i)
    version[i] = static_cast<int>(std::clamp(parse_number(parts[i]).value_or(0), 0.0, 1e6));
  if (file.attribute("APIName") == "ARI SOFA API for Matlab/Octave" &&
      version <= std::array{1, 1, 0})
    return false;

  const Variable ears = file.variable("ReceiverPosition");  // Receivers x 3, x measurements or not.
  if (file.dimensions().receivers != 2 || ears.values.empty() || ears.values.size() % 6 != 0)
    return false;
  const bool spherical = lower_case(trim(ears.type)) == "spherical";
  const auto leftness = [&](std::size_t ear) {
    const auto coordinate = [&](std::size_t c) {
      return ears.values[(3 * ear + c) * (ears.values.size() / 6)];
    };
    if (!spherical) return coordinate(1);
    const double scale = degrees_per_unit(ears);
    return from_spherical(scale * coordinate(0), scale * coordinate(1), 1)[1];
  };
  return leftness(0) < 0 && leftness(1) > 0;
}

}  // namespace earflow::sofa
