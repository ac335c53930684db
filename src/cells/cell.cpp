#include "cells/cell.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace hebbline {

Cell ca1_cell();
Cell granule_cell();
Cell ping_cell();
Cell lif_cell();

bool CellInputs::gives(std::string_view key) const {
  return std::find(given.begin(), given.end(), key) != given.end();
}

std::span<const Cell> cells() {
  static const std::vector<Cell> all = [] {
    std::vector<Cell> made;
    made.push_back(granule_cell());
    made.push_back(ping_cell());
    made.push_back(ca1_cell());
    made.push_back(lif_cell());
    return made;
  }();
  return all;
}

const Cell& find_cell(std::string_view name) {
  std::vector<std::string> names;
  for (const Cell& cell : cells()) {
    if (cell.name == name) return cell;
    names.emplace_back(cell.name);
  }
  fail("unknown cell {}. {}", quote(name), suggest(name, names));
}

void add_to_raster(std::vector<double>& times_ms, double time_ms) {
  if (times_ms.size() < kMostRasterSpikes) times_ms.push_back(time_ms);
}

std::vector<double> sample_grid_ms(double from_ms, double to_ms, double step_ms) {
  if (std::isnan(step_ms)) {
    constexpr double kAboutAsMany = 20'000;
    const double fine_ms = std::max((to_ms - from_ms) / kAboutAsMany, 0.1);
    const double decade = std::pow(10, std::floor(std::log10(fine_ms)));
    step_ms = decade * (fine_ms < 2 * decade ? 1 : fine_ms < 5 * decade ? 2 : 5);
  }
  const double first = std::floor(from_ms / step_ms);
  const double count = std::ceil(to_ms / step_ms) - first;
  if (!(count <= limits::kSamplesPerTrace)) {
    fail("the trace would have {:g} samples, and the limit is {}. Raise sample_ms.", count,
         limits::kSamplesPerTrace);
  }
  // Dividing by a whole number gives 0.3 where multiplying by 0.1 gives 0.30000000000000004.
  const double per_ms = 1 / step_ms;
  const bool divides = per_ms == std::round(per_ms);
  std::vector<double> times_ms{from_ms};
  for (std::size_t k = 1; k < static_cast<std::size_t>(count); ++k) {
    const double index = first + static_cast<double>(k);
    const double time_ms = divides ? index / per_ms : index * step_ms;
    if (time_ms > times_ms.back() + kSameTimeMs && time_ms < to_ms - kSameTimeMs) {
      times_ms.push_back(time_ms);
    }
  }
  if (to_ms > from_ms) times_ms.push_back(to_ms);
  return times_ms;
}

}  // namespace hebbline
