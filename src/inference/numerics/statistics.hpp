#pragma once

#include <cstddef>

namespace hebbline {

/// The square of the normal distribution's two-sided 95 % point.
inline constexpr double kChiSquare95 = 3.841458820694124;

/// The two-sided 95 % point of Student's t.
double student_95(std::size_t degrees);

/// What chi-square exceeds once in a hundred times.
double chi_square_99(std::size_t degrees);

/// The size of sample with which a two-sided one-sample t test at 5 % has 80 % power, when the
/// mean is `effect` standard deviations from the one tested.
double sample_size(double effect);

}  // namespace hebbline
