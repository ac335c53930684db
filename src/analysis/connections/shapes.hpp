#pragma once

// The marks that are sought in a correlogram.

#include "analysis/connections/baseline.hpp"

namespace hebbline {

/// Where a mark lies, and so who causes it: the correlogram's first unit, its second, or something
/// that reaches both at once. A correlogram has at most one mark in each place.
enum class Place : std::uint8_t { after, before, around };
inline constexpr std::size_t kPlaces = 3;

struct Shape {
  /// Its area is 1, and the blind bins are empty.
  Lags height;
  /// Its middle, as a distance from zero lag.
  double latency_ms;
  Waves waves = {};
  /// The bins that are not empty lie between these.
  std::size_t first = 0, end = 0;
  double squares = 0;
};

/// Shapes that differ only in latency and width.
struct ShapeFamily {
  Place place;
  /// 1 for peaks, -1 for troughs.
  double sign;
  /// How many times more often the best of them passes by chance than a single shape would, and
  /// divided by the family's share of the test in its place.
  double trials;
  std::vector<Shape> shapes;
};

std::span<const ShapeFamily> shape_families();

}  // namespace hebbline
