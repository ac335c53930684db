#include <gtest/gtest.h>

#include <future>
#include <limits>

#include "hebbline/error.hpp"
#include "plot/panel.hpp"
#include "plot/render.hpp"

namespace hebbline::plot {
namespace {

constexpr double kLargest = std::numeric_limits<double>::max();

TEST(Scale, AnyRangeGetsDistinctLabelsInOrder) {
  const std::vector<Extent> ranges{{},
                                   {0, 0},
                                   {5, 5},
                                   {-1e-9, 3e-9},
                                   {-50, 50},
                                   {1e9, 1e9 + 1},
                                   {0, 1e-320},
                                   {0.1, 0.1 + 1e-17},
                                   {-1e300, 1e300},
                                   {-0.33, 2.08}};
  const Axis axis;
  for (const Extent& range : ranges) {
    const std::vector<Tick> ticks = Scale(axis, range).ticks(200, true);
    ASSERT_GE(ticks.size(), 2) << range.low;
    for (std::size_t index = 1; index < ticks.size(); ++index) {
      EXPECT_LT(ticks[index - 1].share, ticks[index].share);
      EXPECT_NE(ticks[index - 1].label, ticks[index].label);
    }
  }
}

TEST(HeatMap, AnUnevenCellReachesHalfWayToItsNeighbours) {
  const Panel panel{.map = HeatMap{{10, 0, 2}, {0}, {1, -1, kMissing}}};
  const Box box{0, 0, 150, 1};
  const Extents extents = shading_extents(panel, box);
  EXPECT_EQ(extents.x.low, -1);
  EXPECT_EQ(extents.x.high, 14);

  Canvas canvas(150, 1);
  draw_shading(canvas, panel, {box, {panel.x, extents.x}, {panel.y, extents.y}});
  const auto red_at = [&](double x) {
    const auto pixel = static_cast<std::size_t>((x + 1) / 15 * box.width() * kPixelsPerPoint);
    return std::get<Picture>(canvas.marks().at(0).what).image.pixels.at(pixel) >> 16U;
  };
  EXPECT_EQ(red_at(0.7), diverging(-1) >> 16U);
  EXPECT_EQ(red_at(1.3), kGrey >> 16U);
  EXPECT_EQ(red_at(5.7), kGrey >> 16U);
  EXPECT_EQ(red_at(6.3), diverging(1) >> 16U);
}

TEST(Segments, HaveEqualScales) {
  const Panel panel{.segments = Segments{{{0, 0, 10, 400, 1, 0.5}}}};
  const Extents extents = shading_extents(panel, {0, 0, 300, 200});
  EXPECT_DOUBLE_EQ(extents.x.span() / 300, extents.y.span() / 200);
}

TEST(Figure, EveryStyleSurvivesExtremeValues) {
  using Style = Series::Style;
  const std::vector<double> values{-kLargest, 0, kMissing, 1e-320, kInfinity, 1, kLargest};
  Figure figure{.columns = 2};
  for (const bool log : {false, true}) {
    Panel panel{"Odd values", {"x", log}, {"y", log}};
    for (const Style style :
         {Style::line, Style::steps, Style::points, Style::bars, Style::raster, Style::histogram}) {
      panel.series.push_back({"series", style, values, values, values});
    }
    panel.series.push_back({.style = Style::points,
                            .x = values,
                            .y = values,
                            .low = values,
                            .high = values,
                            .horizontal = true});
    for (const double from : values) panel.spans.push_back({from, 1, "span"});
    panel.note = "note";
    panel.y.categories = {"one"};
    panel.y.diagrams = {{values, values}};
    figure.panels.push_back(panel);
    panel.y = {"y", log};
    figure.panels.push_back(panel);
    panel.map = HeatMap{values, {1}, values};
    figure.panels.push_back(panel);
  }
  figure.panels.push_back({.segments = Segments{{{0, 0, 0, 0, kMissing, kMissing}}}});
  figure.panels.emplace_back();
  const std::string svg = figure_svg(figure);
  EXPECT_TRUE(svg.starts_with("<svg"));
  EXPECT_NE(svg.find("Odd values"), std::string::npos);
  for (const char* number : {"nan,", ",nan", "\"nan", "-nan", "inf"}) {
    EXPECT_EQ(svg.find(number), std::string::npos) << number;
  }
  EXPECT_TRUE(render(figure, ".pdf").starts_with("%PDF"));
}

template <class Kind>
std::vector<Kind> marks_of(const Figure& figure) {
  const Canvas canvas = draw_figure(figure);
  std::vector<Kind> found;
  for (const Mark& mark : canvas.marks()) {
    if (const Kind* what = std::get_if<Kind>(&mark.what)) found.push_back(*what);
  }
  return found;
}

std::vector<Point> places_of(const Figure& figure, const std::string& written) {
  std::vector<Point> places;
  for (const Text& text : marks_of<Text>(figure)) {
    if (text.text == written) places.push_back(text.at);
  }
  return places;
}

/// Of the first translucent area.
Extents reach_of_area(const Figure& figure) {
  Extents reach;
  for (const Shape& shape : marks_of<Shape>(figure)) {
    if (shape.opacity == 1) continue;
    for (const Point& point : shape.points) {
      reach.x.include(point.x);
      reach.y.include(point.y);
    }
    break;
  }
  return reach;
}

TEST(Figure, ABandReachesTheEndsOfItsInterval) {
  const Figure figure{
      .panels = {{.series = {{.x = {0, 1}, .y = {20, 20}, .low = {10, 10}, .high = {70, 70}}}}}};
  EXPECT_NEAR(reach_of_area(figure).y.low, places_of(figure, "10").at(0).y, 1e-9);
  EXPECT_NEAR(reach_of_area(figure).y.high, places_of(figure, "70").at(0).y, 1e-9);
}

TEST(Figure, AHistogramFillsItsBins) {
  const Figure figure{
      .panels = {{.series = {{"", Series::Style::histogram, {15, 25, 35}, {1, 3, 2}}}}}};
  EXPECT_NEAR(reach_of_area(figure).x.low, places_of(figure, "10").at(0).x, 1e-9);
  EXPECT_NEAR(reach_of_area(figure).x.high, places_of(figure, "40").at(0).x, 1e-9);
}

TEST(Figure, AnEndlessSpanStopsAtTheEdge) {
  const Figure figure{.panels = {{.series = {{.x = {10, 50}, .y = {1, 2}}},
                                  .spans = {{30, kInfinity, "far"}, {12, 14, "far"}}}}};
  EXPECT_NEAR(reach_of_area(figure).x.low, places_of(figure, "30").at(0).x, 1e-9);
  EXPECT_NEAR(reach_of_area(figure).x.high, places_of(figure, "50").at(0).x, 1e-9);
  EXPECT_EQ(places_of(figure, "far").size(), 1);
}

TEST(Figure, ANoteKeepsClearOfTheData) {
  Figure figure{.panels = {{.series = {{.x = {10, 50}, .y = {1, 2}}}, .note = "r = 1"}}};
  EXPECT_LT(places_of(figure, "r = 1").at(0).x, places_of(figure, "20").at(0).x);
  figure.panels[0].series[0].y = {2, 1};
  EXPECT_GT(places_of(figure, "r = 1").at(0).x, places_of(figure, "40").at(0).x);
}

TEST(HeatMap, EachSignHasItsOwnLimit) {
  const Figure figure{.panels = {{.map = HeatMap{{0, 1}, {0}, {-1, 20}, {"", 40, 1}}}}};
  const Image map = marks_of<Picture>(figure).at(0).image;
  EXPECT_EQ(map.pixels.front(), diverging(-1));
  EXPECT_EQ(map.pixels.back(), diverging(0.5));
}

TEST(Diagrams, KeepTheOrderOfSpikesAndStateTheirIntervals) {
  const std::vector<Diagram> drawn = diagrams_of({.diagrams = {{{-4, 36}, {0}}, {}}});
  EXPECT_EQ(drawn[0].spikes.pre, (std::vector{-0.5, 0.5}));
  EXPECT_EQ(drawn[0].spikes.post, std::vector{-0.25});
  EXPECT_EQ(drawn[0].caption, "4, 36");
  EXPECT_TRUE(drawn[1].is_empty());
}

TEST(Figure, ASheetNamesItsAxesOnceAndSharesARowsScale) {
  Figure figure{.columns = 3, .shared_y = true, .sheet = true};
  for (const double top : {1, 2, 700, 1, 2, 3}) {
    figure.panels.push_back({"", {"Lag"}, {"Count"}, {{.x = {0, 1}, .y = {0, top}}}});
  }
  EXPECT_EQ(places_of(figure, "Lag").size(), 1);
  EXPECT_EQ(places_of(figure, "Count").size(), 1);
  EXPECT_LT(places_of(figure, "600").at(0).x, 100);
}

TEST(Figure, ThreadsPaintTheSameBytes) {
  const Figure figure{"Δw", {{.series = {{.x = {0, 1}, .y = {0, -1}}}}}};
  std::vector<std::future<std::string>> painted(4);
  for (auto& one : painted)
    one = std::async(std::launch::async, [&] { return render(figure, ".pdf"); });
  for (auto& one : painted) EXPECT_EQ(one.get(), render(figure, ".pdf"));
}

TEST(Figure, MismatchedSizesAreRefused) {
  EXPECT_THROW(figure_svg({.panels = {{.series = {{.x = {1, 2}, .y = {1}}}}}}), InputError);
  EXPECT_THROW(figure_svg({.panels = {{.map = HeatMap{{1, 2}, {1}, {0}}}}}), InputError);
}

}  // namespace
}  // namespace hebbline::plot
