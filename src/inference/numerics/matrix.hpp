#pragma once

// The linear algebra that inference needs. Eigen does the work, out of sight of other files, each
// of which it would take many seconds longer to compile.

#include <cstddef>
#include <span>
#include <vector>

namespace hebbline {

/// Stored row by row.
struct Matrix {
  Matrix() = default;
  Matrix(std::size_t height, std::size_t width)
      : rows(height), columns(width), cells(height * width) {}

  double& operator()(std::size_t row, std::size_t column) { return cells[row * columns + column]; }
  double operator()(std::size_t row, std::size_t column) const {
    return cells[row * columns + column];
  }
  std::span<double> operator[](std::size_t row) { return {cells.data() + row * columns, columns}; }
  std::span<const double> operator[](std::size_t row) const {
    return {cells.data() + row * columns, columns};
  }

  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<double> cells;
};

Matrix inverse_of_positive(const Matrix& positive);
/// The transpose of `a`, times `a`.
Matrix gram(const Matrix& a);

/// The columns V of `vectors` make V' A V the identity and V' D V the diagonal `values`.
struct JointBasis {
  Matrix vectors;
  std::vector<double> values;
  /// Of A.
  double log_determinant = 0;
};

/// For a positive definite A and a diagonal D.
JointBasis diagonalise(const Matrix& positive, std::span<const double> diagonal);

}  // namespace hebbline
