#pragma once

#include <memory>
#include <string>
#include <vector>

#include "bundle/controls.hpp"
#include "bundle/shape.hpp"
#include "live/crossfader.hpp"

namespace earflow::lv2 {

/// Makes a bundle's graph ready to run, with the values of its controls. All of it allocates.
class Builder {
 public:
  /// Throws if the graph cannot be loaded.
  Builder(const std::string& bundle, double rate);

  const Shape& shape() const { return shape_; }
  const std::vector<OfferedControl>& controls() const { return controls_; }

  /// At rest, with its files at their beginning. It has the values of `earlier`, if there is one.
  std::unique_ptr<Crossfader> start(Crossfader* earlier);
  /// Glides or fades to those values, one for each control. Or it throws, with nothing changed.
  void change(Crossfader& stages, const std::vector<double>& values) const;

 private:
  std::unique_ptr<Stage> make_stage(const Graph& graph, const Plan* earlier) const;

  double rate_;
  Shape shape_;
  Facilities facilities_;
  Graph graph_;
  std::vector<OfferedControl> controls_;
  // One of each for each source:
  std::vector<Format> formats_;
  std::vector<std::shared_ptr<const NodeAudio>> files_;
  std::vector<Routing::Input> inputs_;
};

}  // namespace earflow::lv2
