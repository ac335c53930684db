#pragma once

#include <span>
#include <string>
#include <vector>

#include "hebbline/figure.hpp"

namespace hebbline::reproduce {

/// A point that was read off a published figure.
struct PublishedPoint {
  std::string panel;
  std::string series;
  double x, y;
  /// 1 if it marks a peak of its curve, -1 if a trough, and otherwise 0.
  int extreme;
};

struct Digitised {
  /// Reads the columns panel, series, x and y. A series "NAME peak" or "NAME trough" marks those of
  /// the curve NAME. Throws InputError with the line.
  static Digitised parse(std::string bytes, const std::string& name);

  /// Empty if there is no such series.
  [[nodiscard]] std::vector<PublishedPoint> curve(const std::string& panel,
                                                  const std::string& series) const;

  /// The comments above the table, which say where the points come from.
  std::string source;
  std::vector<PublishedPoint> points;
};

/// How far curves lie from published points.
struct Distance {
  /// Points beyond the ends of the curve, whose x must rise, are left out.
  void add(const Series& ours, std::span<const PublishedPoint> published);
  /// NaN without any point.
  [[nodiscard]] double root_mean_square() const;

  std::size_t points = 0;
  double squares = 0;
};

}  // namespace hebbline::reproduce
