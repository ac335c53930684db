#pragma once

// The experiments that teach most, given those already done.

#include "inference/design/motif_search.hpp"
#include "inference/forecast/forecast.hpp"

namespace hebbline {

/// What the next experiments should teach: the outcomes of others, or which rule is right.
enum class Aim { forecast, rules };

/// Throws InputError for another word.
Aim parse_aim(std::string_view word);

/// A few hundred motifs within the limits, without ids or sem.
DataSet candidates_within(const DesignLimits& limits, std::uint64_t seed);

struct DesignBrief {
  Aim aim;
  std::size_t count;
  /// For candidates that state none; kMissing for the median of the data's.
  double sem;
  /// An error of this much in each spike may not move a forecast by more than its SD.
  double jitter_ms;
};

/// Experiments to do, in the order of their choice. Each is the best, given those before it.
struct NextExperiments {
  DataSet planned;
  std::vector<double> bits = {};
  std::vector<Forecast> forecasts = {};

  /// As a data set to fill in. `spread` is the SD of the change between cells.
  [[nodiscard]] Table table(double spread) const;
};

NextExperiments most_informative(const Conditions& conditions, std::span<const FittedModel> models,
                                 DataSet candidates, const DesignBrief& brief);

}  // namespace hebbline
