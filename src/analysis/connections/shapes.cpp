#include "analysis/connections/shapes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hebbline {
namespace {

/// `height_at` takes the distance from zero lag.
Shape shape_in(Place place, double latency_ms, const auto& height_at) {
  Shape shape{{}, latency_ms};
  shape.first = kLagBins;
  for (std::size_t bin = 0; bin < kLagBins; ++bin) {
    const bool is_own = place == Place::around || (place == Place::after) == (lag_of(bin) > 0);
    const double height = is_own && !is_blind(bin) ? height_at(std::abs(lag_of(bin))) : 0;
    if (height < 0.005) continue;
    shape.height[bin] = height;
    shape.first = std::min(shape.first, bin);
    shape.end = bin + 1;
  }
  const double area = std::accumulate(shape.height.begin(), shape.height.end(), 0.0);
  for (double& height : shape.height) height /= area;
  shape.waves = waves_in(shape.height);
  shape.squares = dot(shape.height, shape.height);
  return shape;
}

Shape bell(Place place, double latency_ms, double sd_ms) {
  return shape_in(place, latency_ms, [&](double lag_ms) {
    return std::exp(-0.5 * std::pow((lag_ms - latency_ms) / sd_ms, 2));
  });
}

Shape box(Place place, double from_ms, double to_ms) {
  return shape_in(place, (from_ms + to_ms) / 2,
                  [&](double lag_ms) { return from_ms < lag_ms && lag_ms < to_ms ? 1.0 : 0.0; });
}

/// Peaks from 0.75 to 5 ms. A wide one cannot be early, since it would start before its cause.
ShapeFamily excitation(Place place) {
  ShapeFamily family{place, 1, 36, {}};
  for (const double sd_ms : {0.25, 0.4, 0.6, 0.9, 1.3}) {
    for (int quarters = 3; quarters <= 20; quarters += 1) {
      const double latency_ms = quarters / 4.0;
      if (sd_ms > 0.61 * latency_ms || (sd_ms > 0.7 && quarters % 2 == 1)) continue;
      family.shapes.push_back(bell(place, latency_ms, sd_ms));
    }
  }
  return family;
}

ShapeFamily inhibition(Place place) {
  ShapeFamily family{place, -1, 20, {}};
  for (const double to_ms : {3.0, 4.0, 5.0, 6.5, 9.0}) {
    family.shapes.push_back(box(place, 1, to_ms));
    if (to_ms >= 5) family.shapes.push_back(box(place, 2, to_ms));
  }
  return family;
}

/// Common input makes such a peak, and a sorter that is blind for longer makes such a trough.
ShapeFamily synchrony(double sign) {
  constexpr Place kBoth = Place::around;
  return {kBoth,
          sign,
          4,
          {box(kBoth, 0, 1), box(kBoth, 0, 1.5), bell(kBoth, 0, 1), bell(kBoth, 0, 1.6)}};
}

}  // namespace

std::span<const ShapeFamily> shape_families() {
  static const std::vector<ShapeFamily> families{excitation(Place::after),
                                                 inhibition(Place::after),
                                                 excitation(Place::before),
                                                 inhibition(Place::before),
                                                 synchrony(1),
                                                 synchrony(-1)};
  return families;
}

}  // namespace hebbline
