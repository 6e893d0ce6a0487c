// All that a test file usually needs.
#pragma once

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ostream>

#include "support/files.hpp"
#include "support/graphs.hpp"
#include "support/places.hpp"
#include "support/process.hpp"
#include "support/signals.hpp"

using namespace earflow;
using namespace earflow::test;

/// For CHECK(x == Near{3, 0.1}), with an absolute tolerance.
struct Near {
  double value;
  double tolerance;
  friend bool operator==(double x, const Near& near) {
    return std::abs(x - near.value) <= near.tolerance;
  }
  friend std::ostream& operator<<(std::ostream& out, const Near& near) {
    return out << near.value << " +- " << near.tolerance;
  }
};
