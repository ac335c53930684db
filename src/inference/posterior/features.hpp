#pragma once

// How alike two protocols are, whatever the rule.

#include <array>
#include <span>
#include <vector>

#include "inference/conditions.hpp"
#include "inference/numerics/matrix.hpp"
#include "protocols/stimulus.hpp"

namespace hebbline {

/// How closely each side's spikes follow each side's, over 20 and 200 ms, and how many there are.
using Features = std::array<double, 10>;

/// Of random spikes, the mean over trials.
Features features_of(const Stimulus& stimulus, const Conditions& conditions);
double distance_between(const Features& a, const Features& b);
/// From 1 for equal protocols down to 0: the Matern kernel of order 3/2.
double likeness(const Features& a, const Features& b);

/// Above this novelty a forecast is an extrapolation.
inline constexpr double kFamiliar = 0.5;

/// The share of a protocol that the measured ones leave unexplained, from 0 to 1.
class Novelty {
 public:
  Novelty() = default;
  /// A protocol comes once for each row that has it.
  explicit Novelty(std::span<const Features> rows);

  [[nodiscard]] double of(const Features& protocol) const;
  /// Of a row, to the other rows.
  [[nodiscard]] double of_row(std::size_t row) const;

 private:
  std::vector<Features> distinct_;
  std::vector<double> counts_;
  std::vector<std::size_t> distinct_of_row_;
  Matrix inverse_;
};

}  // namespace hebbline
