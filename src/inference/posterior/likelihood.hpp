#pragma once

// The model of one preparation: a change is a rule's, softly saturated, plus a misfit of size s, of
// which a share rho is smooth over protocols, plus the error of its measurement.
//
//   y ~ Normal(saturate(dw), K),   K = s^2 (rho likeness + (1 - rho) I) + diag(sem^2)

#include <array>
#include <cmath>
#include <vector>

#include "inference/posterior/features.hpp"
#include "readers/measurements/data_set.hpp"

namespace hebbline {

/// The changes that a synapse can show.
struct ChangeLimits {
  double lowest = -0.7;
  double highest = 1.5;

  [[nodiscard]] double saturate(double dw) const {
    const double limit = dw > 0 ? highest : lowest;
    return limit * std::tanh(dw / limit);
  }
  bool operator==(const ChangeLimits&) const = default;
};

/// The values that rho takes, and the range of s.
inline constexpr std::array kSmoothShares{0.5, 0.9, 0.99};
inline constexpr double kSmallestMisfit = 0.02;
inline constexpr double kLargestMisfit = 0.5;

/// A draw's s, and its place in kSmoothShares.
struct Misfit {
  double size = 0;
  std::size_t smoothness = 0;

  [[nodiscard]] double smooth_variance() const { return size * size * kSmoothShares[smoothness]; }
  [[nodiscard]] double own_variance() const { return size * size - smooth_variance(); }
};

/// What the data say of each of some draws.
struct DrawScores {
  /// -infinity where the rule has no finite result.
  std::vector<double> log_density;
  /// The logarithm of A, the mean over rows of 1/(the row's density, given the other rows).
  std::vector<double> log_surprise;
  /// If asked for: K^-1 (y - mu) and the diagonal of K^-1 for the groups' means, a row per draw.
  Matrix pull = {}, precision = {};
};

struct Likelihood {
  /// Rows with one protocol and one sem. Only their mean enters the matrices, so that many cells
  /// cost little.
  struct Group {
    std::size_t motif = 0;
    double sem = 0;
    double mean = 0;
    /// Of each row from the mean.
    std::vector<double> offsets = {};

    [[nodiscard]] double count() const { return static_cast<double>(offsets.size()); }
  };

  /// Throws InputError if there are too many groups.
  Likelihood(DataSet measured, ChangeLimits change_limits, const Conditions& conditions);

  /// `dw` has a row for each draw and a column for each motif.
  [[nodiscard]] DrawScores score(const Matrix& dw, std::span<const Misfit> misfits,
                                 bool in_detail = false) const;
  /// Of a protocol to each group.
  [[nodiscard]] std::vector<double> likeness_to_groups(const Features& protocol) const;

  DataSet data;
  ChangeLimits limits;
  /// Each once.
  std::vector<Stimulus> motifs;
  std::vector<Features> features;
  std::vector<Group> groups;
  std::vector<std::size_t> group_of_row;
  /// For each rho: K^-1 = V diag(1/(s^2 + values)) V', whatever s is.
  std::array<JointBasis, kSmoothShares.size()> bases;
  Novelty novelty;
};

/// 0 if it is missing.
double sem_of(const Measurement& row);

/// The rows of all the sets under their joined names.
DataSet pool(std::span<const DataSet> sets);

/// Tells of what in the data limits any conclusion.
void tell_of_doubts(const Likelihood& likelihood, Progress& progress);

}  // namespace hebbline
