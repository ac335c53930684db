#pragma once

#include <string>
#include <vector>

#include "core/parameter.hpp"
#include "hebbline/figure.hpp"
#include "plot/diagram.hpp"

namespace hebbline::plot {

/// Where a value lies along an axis: itself, or its logarithm. NaN if it has no place.
double position_on(const Axis& axis, double value);

/// The smallest interval that holds some positions.
struct Extent {
  double low = kInfinity;
  double high = -kInfinity;

  /// Ignores NaN.
  void include(double position);
  void include(const Extent& other);
  [[nodiscard]] bool is_empty() const { return low > high; }
  [[nodiscard]] double span() const { return high - low; }
  bool operator==(const Extent&) const = default;
};

struct Tick {
  /// Along the axis, from 0 to 1.
  double share;
  /// Empty for a minor tick.
  std::string label;
  /// Drawn in place of the label, if it has spikes.
  Diagram diagram = {};
};

/// Whether the labels overlap when they stand side by side along an axis of this length.
bool labels_collide(const std::vector<Tick>& ticks, double length);

/// An axis with its range settled.
class Scale {
 public:
  /// Shows the data's extent, except where the axis names an end.
  Scale(const Axis& axis, Extent data);

  /// From 0 at the low end to 1 at the high end; NaN for a value that has no place.
  [[nodiscard]] double share(double value) const { return share_at(position_on(*axis_, value)); }
  [[nodiscard]] double share_at(double position) const;
  [[nodiscard]] const Extent& range() const { return range_; }
  /// As many as fit. Labels are `across` the axis if they stack like lines of text.
  [[nodiscard]] std::vector<Tick> ticks(double length, bool across) const;

 private:
  [[nodiscard]] std::vector<Tick> category_ticks(double length) const;
  [[nodiscard]] std::vector<Tick> log_ticks(double most) const;
  [[nodiscard]] std::vector<Tick> even_ticks(double most) const;
  void add_tick(std::vector<Tick>& ticks, double value, std::string label) const;

  const Axis* axis_;
  Extent range_;
};

}  // namespace hebbline::plot
