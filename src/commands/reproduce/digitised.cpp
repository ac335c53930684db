#include "commands/reproduce/digitised.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/parameter.hpp"
#include "core/text.hpp"
#include "formats/text/text_table.hpp"

namespace hebbline::reproduce {
namespace {

/// A figure shows how high an oscillation goes far better than its phase.
double nearest_extreme(const Series& curve, const PublishedPoint& point) {
  const std::vector<double>& y = curve.y;
  double value = kMissing;
  double distance = kInfinity;
  for (std::size_t k = 1; k + 1 < y.size(); ++k) {
    const bool is_extreme =
        point.extreme * (y[k] - y[k - 1]) > 0 && point.extreme * (y[k] - y[k + 1]) >= 0;
    if (!is_extreme || std::abs(curve.x[k] - point.x) >= distance) continue;
    distance = std::abs(curve.x[k] - point.x);
    value = y[k];
  }
  return value;
}

/// A place that is beyond an end of the curve only by its rounding counts as that end.
double interpolated(const Series& curve, double place) {
  const std::vector<double>& x = curve.x;
  const double within = std::clamp(place, x.front(), x.back());
  if (std::abs(within - place) > 0.01 * std::abs(place)) return kMissing;
  const auto k = static_cast<std::size_t>(std::lower_bound(x.begin(), x.end(), within) - x.begin());
  if (x[k] == within) return curve.y[k];
  return std::lerp(curve.y[k - 1], curve.y[k], (within - x[k - 1]) / (x[k] - x[k - 1]));
}

}  // namespace

Digitised Digitised::parse(std::string bytes, const std::string& name) {
  const TextTable table(std::move(bytes), name,
                        [](const Heading& heading) { return heading.name == "series"; });
  const auto column = [&](std::string_view heading) {
    if (const auto found = table.find(heading)) return *found;
    fail("{} has no column {}. Give panel, series, x and y.", quote(name), heading);
  };
  const std::size_t panel = column("panel"), series = column("series");
  const std::size_t x = column("x"), y = column("y");
  Digitised read;
  for (const std::string_view line : split(table.preamble(), '\n')) {
    if (line.starts_with('#')) read.source += line.substr(1);
  }
  for (TextTable::Row row; table.next(row);) {
    const std::string_view curve = row[series];
    const int extreme = curve.ends_with(" peak") ? 1 : curve.ends_with(" trough") ? -1 : 0;
    read.points.push_back({std::string(row[panel]), std::string(curve), table.number(row, x),
                           table.number(row, y), extreme});
  }
  return read;
}

std::vector<PublishedPoint> Digitised::curve(const std::string& panel,
                                             const std::string& series) const {
  std::vector<PublishedPoint> own;
  for (const PublishedPoint& point : points) {
    if (point.panel == panel && point.series == series) own.push_back(point);
  }
  return own;
}

void Distance::add(const Series& ours, std::span<const PublishedPoint> published) {
  if (ours.x.empty() || !std::is_sorted(ours.x.begin(), ours.x.end())) return;
  for (const PublishedPoint& point : published) {
    const double miss =
        (point.extreme != 0 ? nearest_extreme(ours, point) : interpolated(ours, point.x)) - point.y;
    if (std::isnan(miss)) continue;
    ++points;
    squares += miss * miss;
  }
}

double Distance::root_mean_square() const {
  return points == 0 ? kMissing : std::sqrt(squares / static_cast<double>(points));
}

}  // namespace hebbline::reproduce
