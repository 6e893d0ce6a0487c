// Which sound each measurement of a SOFA file holds. Failures throw std::runtime_error with the
// cause.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "warp/sofa/sofa_file.hpp"

namespace earflow::sofa {

/// Where a source is, as the listener sees it.
struct Place {
  double azimuth = 0;    ///< In degrees, counter-clockwise from the front, so 90 is left.
  double elevation = 0;  ///< In degrees.
  double distance = 0;   ///< In metres.
};

double degrees_between(const Place& a, const Place& b);

/// Impulse responses as a file holds them.
struct Responses {
  double rate = 0;
  std::vector<std::vector<double>> channels =
      {};                           ///< All of one length. Of two ears, the left is first.
  std::vector<double> delays = {};  ///< Before each, in frames.
};

class Measurements {
 public:
  explicit Measurements(std::unique_ptr<File> file);

  /// False where every source is at the listener, as for headphones.
  bool have_directions() const;
  const Place& place(std::size_t measurement) const { return places_[measurement]; }
  /// The distances that were measured at, ascending. Those that hardly differ count as one.
  std::vector<double> distances() const;

  /// The nearest direction among the measurements of the nearest distance.
  std::size_t nearest(const Place& wanted) const;
  Responses responses(std::size_t measurement) const;

  /// From the least of all the delays to the greatest, up to two seconds.
  double delay_span_seconds() const;

 private:
  struct Shell {
    double inner;
    double outer;
  };

  void check_kind() const;
  void find_places();
  void find_shells();
  bool has_right_ear_first() const;

  std::unique_ptr<File> file_;
  Dimensions size_;
  std::vector<double> rates_;
  std::vector<double> delays_;
  std::vector<Place> places_;
  std::vector<Shell> shells_;
};

}  // namespace earflow::sofa
