// Which sound each measurement of a SOFA file holds. Failures throw std::runtime_error with the
// cause.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "warp/sofa/places.hpp"

namespace earflow::sofa {

/// Impulse responses as a file holds them.
struct Responses {
  double rate = 0;
  /// All of one length. Of two ears, the left is first.
  std::vector<std::vector<double>> channels = {};
  std::vector<double> delays = {};  ///< Before each, in frames.
};

/// Where a measurement has several emitters, each counts as one of its own.
class Measurements {
 public:
  explicit Measurements(std::unique_ptr<File> file);

  /// False where every source is at the listener, as for headphones.
  bool have_directions() const;
  std::size_t emitters() const { return size_.emitters; }
  const Place& place(std::size_t index) const { return places_[index]; }
  /// The distances that were measured at, ascending. Those that hardly differ count as one.
  std::vector<double> distances() const;
  /// Those of them at which this direction was measured.
  std::vector<double> distances_towards(const Place& direction) const;

  /// The nearest direction among the measurements of the nearest distance.
  std::size_t nearest(const Place& wanted) const;
  /// The nearest direction of all. The distance decides only between measurements of that one.
  std::size_t nearest_direction(const Place& wanted) const;
  Responses responses(std::size_t index) const;

  /// From the least of all the delays to the greatest, up to two seconds.
  double delay_span_seconds() const;

 private:
  /// A range of distances that count as one, in metres.
  struct Shell {
    double inner;
    double outer;
  };

  void check_kind() const;
  void read_delays();
  void find_shells();
  const Shell& shell_near(double distance) const;

  std::unique_ptr<File> file_;
  Dimensions size_;
  std::vector<double> rates_;
  Variable delays_;
  bool has_right_ear_first_ = false;
  std::vector<Place> places_;
  std::vector<Shell> shells_;
};

}  // namespace earflow::sofa
