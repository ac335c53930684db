#pragma once

// Forecasts as a table, and in words.

#include "inference/forecast/forecast.hpp"
#include "inference/forecast/questions.hpp"

namespace hebbline {

struct Answers {
  const Questions& questions;
  std::vector<Forecast> forecasts;
  /// What they were learnt from, for a sentence.
  std::string source;
  /// None for the literature.
  std::span<const FittedModel> models = {};

  [[nodiscard]] bool is_unfamiliar(std::size_t row) const;
  /// So large a forecast rests on the limit of saturation.
  [[nodiscard]] bool is_near_ceiling(std::size_t row) const;
  [[nodiscard]] bool is_extrapolated(std::size_t row) const {
    return is_unfamiliar(row) || is_near_ceiling(row);
  }

  [[nodiscard]] Table table() const;
  /// Says what the forecasts are good for, and warns of those that are not to be relied on.
  void tell(Progress& progress) const;
};

}  // namespace hebbline
