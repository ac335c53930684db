#pragma once

#include <span>
#include <string>
#include <vector>

#include "plot/panel.hpp"

namespace hebbline::plot {

// What stands around the data. Each knows the room that it needs before it is drawn.

/// The ticks, numbers and label along one edge of a box.
class Ruler {
 public:
  enum class Side { bottom, left, right };

  Ruler(std::vector<Tick> ticks, Side side, double length, const std::string& label,
        bool is_numbered);

  /// How far it reaches out from the edge.
  [[nodiscard]] double depth() const;
  /// How far slanted names reach past the start of the edge.
  [[nodiscard]] double overhang() const { return overhang_; }
  /// `depth` may be larger than the ruler's own, to line up the labels of several.
  void draw(Canvas& canvas, const Box& box, double depth) const;

 private:
  [[nodiscard]] Point at(const Box& box, double share, double out) const;

  Side side_;
  std::vector<Tick> ticks_;
  std::vector<std::string> label_;
  bool is_numbered_;
  /// Of names that do not fit side by side.
  int degrees_ = 0;
  double diagram_width_ = 0;
  double numbers_depth_ = 0;
  double overhang_ = 0;
};

class Legend {
 public:
  /// Adds the panel's labelled series. False if the legend would then be ambiguous for that panel.
  bool add(const Panel& panel);

  [[nodiscard]] double width(double height) const;
  [[nodiscard]] double height(double width) const;
  /// In as many columns as the height of the box calls for.
  void draw(Canvas& canvas, const Box& box) const;

 private:
  struct Entry {
    std::string label;
    Series::Style style;
    Pen pen;
    bool has_band;
  };

  [[nodiscard]] double column_width() const;

  std::vector<Entry> entries_;
};

/// Both do nothing for a panel without a colour scale.
double colour_bar_width(const Panel& panel, double height);
void draw_colour_bar(Canvas& canvas, const Panel& panel, const Box& beside);

}  // namespace hebbline::plot
