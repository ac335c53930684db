#pragma once

#include <span>
#include <string_view>

namespace hebbline::reproduce {

struct Curve {
  /// Ascending; empty for a measure that is not `along` an axis.
  std::span<const double> x;
  /// Never empty, and without NaN.
  std::span<const double> y;
  /// For the measures that compare with one.
  double level = 0;
};

/// A number that is read off a curve, such as its peak. NaN if the curve has no such feature.
struct Measure {
  std::string_view name;
  double (*of)(const Curve&);
  /// Whether it needs the order or the places of the values.
  bool is_along_axis = false;
};

std::span<const Measure> measures();

}  // namespace hebbline::reproduce
