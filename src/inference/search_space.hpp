#pragma once

#include <span>
#include <vector>

#include "engine/choices.hpp"

namespace hebbline {

/// A parameter that a fit moves. The search sees it as a place from 0 to 1.
struct FreeParameter {
  std::size_t index;
  double low;
  double high;

  [[nodiscard]] double value_at(double place) const;
  [[nodiscard]] double place_of(double value) const;
};

/// A rule with its fixed values, and the parameters that are free.
struct SearchSpace {
  ChosenRule rule;
  std::vector<FreeParameter> free = {};

  [[nodiscard]] std::string name_of(std::size_t axis) const;
  [[nodiscard]] Values values_at(std::span<const double> place) const;
  /// Where the rule's own values lie.
  [[nodiscard]] std::vector<double> start() const;
};

/// `options`, and the declarations of --free, --search and --effort.
std::vector<Option> with_search_options(std::vector<Option> options);

/// The rules after --set, --free and --search.
std::vector<SearchSpace> search_spaces(std::vector<ChosenRule> rules,
                                       std::span<const Setting> settings, const Options& options,
                                       Progress& progress);

}  // namespace hebbline
