#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "figures/colour.hpp"

namespace earflow {

/// A white picture to draw on, with its origin at the top left. What falls outside is dropped.
class Canvas {
 public:
  Canvas(int width, int height);

  void fill(int x, int y, int width, int height, Rgb colour);
  /// Black text in UTF-8, whose middle is at the height `y`. `anchor` is 0, 0.5 or 1 for its start,
  /// middle or end to be at `x`. `upright` turns it to read from the bottom up, about (x, y).
  void text(std::string_view words, int x, int y, double anchor, bool upright = false);

  std::string png() const;

 private:
  Rgb* at(int x, int y);

  int width_;
  int height_;
  std::vector<Rgb> pixels_;
};

}  // namespace earflow
