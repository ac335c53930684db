#include "plot/diagram.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text.hpp"

namespace hebbline::plot {
namespace {

constexpr double kDiagramFontSize = 7.5;
constexpr double kDiagramRow = 10;
constexpr std::size_t kMostCaptioned = 4;

}  // namespace

std::vector<Diagram> diagrams_of(const Axis& axis) {
  std::vector<Diagram> all;
  double longest = 1e-9;
  for (SpikeDiagram spikes : axis.diagrams) {
    std::map<double, double> places;
    for (auto* train : {&spikes.pre, &spikes.post}) {
      std::erase_if(*train, [](double time) { return !std::isfinite(time); });
      for (const double time : *train) places[time] = 0;
    }
    std::vector<std::string> gaps;
    double length = 0;
    double last = places.empty() ? 0 : places.begin()->first;
    for (auto& [time, place] : places) {
      if (time > last) gaps.push_back(fmt::format("{:.4g}", time - last));
      place = length += std::sqrt(time - last);
      last = time;
    }
    for (auto* train : {&spikes.pre, &spikes.post}) {
      for (double& time : *train) time = places[time] - length / 2;
    }
    longest = std::max(longest, length);
    all.push_back({std::move(spikes), gaps.size() <= kMostCaptioned ? join(gaps) : ""});
  }
  for (Diagram& diagram : all) {
    for (auto* train : {&diagram.spikes.pre, &diagram.spikes.post}) {
      for (double& place : *train) place /= longest;
    }
  }
  return all;
}

void draw_diagram(Canvas& canvas, const Diagram& diagram, Point centre, double width) {
  for (const bool is_pre : {true, false}) {
    const double y = centre.y + (is_pre ? kDiagramRow : 0) - 3;
    canvas.line({{centre.x - 0.42 * width, y}, {centre.x + 0.42 * width, y}}, {kGrey, 0.6});
    std::vector<Point> ends;
    for (const double place : is_pre ? diagram.spikes.pre : diagram.spikes.post) {
      const double x = centre.x + 0.74 * width * place;
      ends.insert(ends.end(), {{x, y}, {x, y + 6}});
    }
    canvas.strokes(ends, {kPalette[is_pre ? 0 : 1], 1.1});
  }
  if (text_width(diagram.caption, kDiagramFontSize) > width) return;
  canvas.text(diagram.caption, {centre.x, centre.y - kDiagramRow}, {.size = kDiagramFontSize});
}

void draw_diagram_key(Canvas& canvas, Point end) {
  const auto write = [&](std::string_view name, double up, Colour colour) {
    canvas.text(name, {end.x, end.y + up}, {Lettering::Anchor::end, 0, kDiagramFontSize, colour});
  };
  write("pre", kDiagramRow, kPalette[0]);
  write("post", 0, kPalette[1]);
  write("ms", -kDiagramRow, kInk);
}

}  // namespace hebbline::plot
