#include "commands/reproduce/digitised.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/parameter.hpp"
#include "core/text.hpp"
#include "formats/text/text_table.hpp"

namespace hebbline::reproduce {
namespace {

/// The value at the place nearest to x of those that are `wanted`; NaN if none is.
double nearest_value(const Series& curve, double x, const auto& wanted) {
  double value = kMissing;
  double distance = kInfinity;
  for (std::size_t k = 0; k < curve.x.size(); ++k) {
    if (!wanted(k) || std::abs(curve.x[k] - x) >= distance) continue;
    distance = std::abs(curve.x[k] - x);
    value = curve.y[k];
  }
  return value;
}

double counterpart(const Series& curve, const PublishedPoint& point) {
  const std::vector<double>& x = curve.x;
  const std::vector<double>& y = curve.y;
  // A figure shows how high an oscillation goes far better than its phase.
  if (point.extreme != 0) {
    return nearest_value(curve, point.x, [&](std::size_t k) {
      return k > 0 && k + 1 < y.size() && point.extreme * (y[k] - y[k - 1]) > 0 &&
             point.extreme * (y[k] - y[k + 1]) >= 0;
    });
  }
  if (curve.style == Series::Style::points) {
    return nearest_value(curve, point.x, [](std::size_t) { return true; });
  }
  const auto k =
      static_cast<std::size_t>(std::lower_bound(x.begin(), x.end(), point.x) - x.begin());
  if (k < x.size() && x[k] == point.x) return y[k];
  if (k == 0 || k == x.size()) return kMissing;
  return std::lerp(y[k - 1], y[k], (point.x - x[k - 1]) / (x[k] - x[k - 1]));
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
  for (const PublishedPoint& point : published) {
    const double miss = counterpart(ours, point) - point.y;
    if (std::isnan(miss)) continue;
    ++points;
    squares += miss * miss;
  }
}

double Distance::root_mean_square() const {
  return points == 0 ? kMissing : std::sqrt(squares / static_cast<double>(points));
}

}  // namespace hebbline::reproduce
