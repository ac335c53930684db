#include "inference/numerics/matrix.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace hebbline {
namespace {

/// Copies into aligned memory, since the order of Eigen's sums depends on the address.
Eigen::MatrixXd transposed(const Matrix& matrix) {
  Eigen::MatrixXd made(static_cast<Eigen::Index>(matrix.columns),
                       static_cast<Eigen::Index>(matrix.rows));
  std::copy(matrix.cells.begin(), matrix.cells.end(), made.data());
  return made;
}

Matrix transposed(const Eigen::MatrixXd& matrix) {
  Matrix made(static_cast<std::size_t>(matrix.cols()), static_cast<std::size_t>(matrix.rows()));
  std::copy_n(matrix.data(), made.cells.size(), made.cells.begin());
  return made;
}

/// L^-1, where L L' is the matrix.
Eigen::MatrixXd inverse_root(const Matrix& positive) {
  const Eigen::LLT<Eigen::MatrixXd> factors(transposed(positive));
  Eigen::MatrixXd root = Eigen::MatrixXd::Identity(factors.rows(), factors.rows());
  factors.matrixL().solveInPlace(root);
  return root;
}

/// The one kind of product, as each further kind takes seconds to compile.
Eigen::MatrixXd product(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) { return a * b; }

}  // namespace

Matrix inverse_of_positive(const Matrix& positive) {
  const Eigen::MatrixXd root = inverse_root(positive);
  return transposed(product(root.transpose(), root));
}

Matrix gram(const Matrix& a) {
  const Eigen::MatrixXd turned = transposed(a);
  return transposed(product(turned, turned.transpose()));
}

JointBasis diagonalise(const Matrix& positive, std::span<const double> diagonal) {
  const Eigen::MatrixXd root = inverse_root(positive);
  JointBasis basis;
  Eigen::MatrixXd scaled = root;
  for (Eigen::Index k = 0; k < root.cols(); ++k) {
    scaled.col(k) *= diagonal[static_cast<std::size_t>(k)];
    basis.log_determinant -= 2 * std::log(root(k, k));
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(product(scaled, root.transpose()));
  basis.vectors = transposed(product(solver.eigenvectors().transpose(), root));
  for (const double value : solver.eigenvalues()) basis.values.push_back(std::max(value, 0.0));
  return basis;
}

}  // namespace hebbline
