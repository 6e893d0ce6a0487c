// The few things that designs need of Eigen, which is slow to compile and so stays behind this.
#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace earflow::dsp {

/// Stored column by column.
struct Matrix {
  Matrix(std::size_t height, std::size_t width)
      : rows(height), columns(width), values(height * width) {}

  double& operator()(std::size_t row, std::size_t column) { return values[column * rows + row]; }
  double operator()(std::size_t row, std::size_t column) const {
    return values[column * rows + row];
  }
  std::span<const double> column(std::size_t index) const { return {&values[index * rows], rows}; }

  std::size_t rows;
  std::size_t columns;
  std::vector<double> values;
};

/// The x that minimises |a x - b|, also where `a` lacks full rank.
std::vector<double> least_squares(const Matrix& a, std::span<const double> b);

/// a'a and a'b: a faster way to least squares, for when a ridge keeps it well-conditioned.
struct NormalEquations {
  NormalEquations(const Matrix& a, std::span<const double> b);
  /// The x that minimises |a x - b|^2 + ridge |x|^2.
  std::vector<double> solve(double ridge) const;

  Matrix gram;  ///< Its lower triangle.
  std::vector<double> projection;
};

/// The eigenvectors of a symmetric matrix with the `count` largest eigenvalues by magnitude.
Matrix dominant_eigenvectors(const Matrix& symmetric, std::size_t count);

/// Complex ones come in exactly conjugate pairs.
std::vector<std::complex<double>> eigenvalues(const Matrix& square);

/// The z at which the sum of coefficients[k] z^-k is 0. The first coefficient must not be.
std::vector<std::complex<double>> roots(std::span<const double> coefficients);

}  // namespace earflow::dsp
