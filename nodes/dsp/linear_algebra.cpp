#include "dsp/linear_algebra.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace earflow::dsp {
namespace {

Eigen::Index index(std::size_t value) { return static_cast<Eigen::Index>(value); }

Eigen::MatrixXd to_eigen(const Matrix& m) {
  return Eigen::Map<const Eigen::MatrixXd>(m.values.data(), index(m.rows), index(m.columns));
}

Eigen::VectorXd to_eigen(std::span<const double> v) {
  return Eigen::Map<const Eigen::VectorXd>(v.data(), index(v.size()));
}

template <class Dense>
std::vector<typename Dense::Scalar> from_eigen(const Dense& dense) {
  return {dense.data(), dense.data() + dense.size()};
}

}  // namespace

std::vector<double> least_squares(const Matrix& a, std::span<const double> b) {
  // The solver's own rank test would keep columns that are mere rounding noise.
  Eigen::MatrixXd tall(index(a.rows + a.columns), index(a.columns));
  tall.topRows(index(a.rows)) = to_eigen(a);
  const double ridge =
      1e-12 * tall.topRows(index(a.rows)).norm() + 1e-14 * to_eigen(b).norm() + 1e-100;
  tall.bottomRows(index(a.columns)).setZero();
  tall.bottomRows(index(a.columns)).diagonal().setConstant(ridge);
  Eigen::VectorXd target = Eigen::VectorXd::Zero(tall.rows());
  target.head(index(a.rows)) = to_eigen(b);
  return from_eigen(Eigen::VectorXd(tall.householderQr().solve(target)));
}

NormalEquations::NormalEquations(const Matrix& a, std::span<const double> b)
    : gram(a.columns, a.columns) {
  const Eigen::MatrixXd matrix = to_eigen(a);
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(matrix.cols(), matrix.cols());
  product.selfadjointView<Eigen::Lower>().rankUpdate(matrix.transpose());
  gram.values = from_eigen(product);
  projection = from_eigen(Eigen::VectorXd(matrix.transpose() * to_eigen(b)));
}

std::vector<double> NormalEquations::solve(double ridge) const {
  Eigen::MatrixXd matrix = to_eigen(gram);
  matrix.diagonal().array() += ridge;
  return from_eigen(Eigen::VectorXd(matrix.ldlt().solve(to_eigen(projection))));
}

Matrix dominant_eigenvectors(const Matrix& symmetric, std::size_t count) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(to_eigen(symmetric));
  const Eigen::VectorXd& ascending = solver.eigenvalues();
  Matrix vectors(symmetric.rows, count);
  Eigen::Index low = 0;
  Eigen::Index high = ascending.size() - 1;
  for (std::size_t column = 0; column < count; ++column) {
    const Eigen::Index next = -ascending[low] > ascending[high] ? low++ : high--;
    std::copy_n(&solver.eigenvectors()(0, next), vectors.rows, &vectors(0, column));
  }
  return vectors;
}

std::vector<std::complex<double>> eigenvalues(const Matrix& square) {
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(to_eigen(square), false);
  if (solver.info() != Eigen::Success) return std::vector<std::complex<double>>(square.rows, NAN);
  return from_eigen(solver.eigenvalues());
}

std::vector<std::complex<double>> roots(std::span<const double> coefficients) {
  const std::size_t degree = coefficients.size() - 1;
  Matrix companion(degree, degree);
  for (std::size_t k = 0; k < degree; ++k) {
    companion(0, k) = -coefficients[k + 1] / coefficients[0];
    if (k > 0) companion(k, k - 1) = 1;
  }
  return eigenvalues(companion);
}

}  // namespace earflow::dsp
