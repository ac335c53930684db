#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>

#include "formats/document/document.hpp"
#include "hebbline/result.hpp"

namespace hebbline::reproduce {

/// A run of a figure: an experiment, or several of them whose tables are joined.
struct Variant {
  /// Runs an experiment that is this share of the work.
  using Runner = std::function<Result(const Experiment&, double share)>;

  /// The run at the top of a file. `given` joins its settings.
  Variant(const Node& top, std::span<const Setting> given);
  /// That run with the keys of `own` replaced, unless it stands `alone`.
  Variant(const Node& own, const Node& top, std::span<const Setting> given);

  [[nodiscard]] bool is_like(const Variant& other) const;
  /// Whether it sets or sweeps the key.
  [[nodiscard]] bool has(const std::string& key) const;
  [[nodiscard]] Result operator()(const Runner& run) const;

  Experiment experiment;
  /// Of two sweeps, keep the points at which the product of their values lies within this.
  std::optional<std::array<double, 2>> product_range;
  /// Of a trace, keep the highest values of each trial, and average those.
  bool peaks = false;
  /// Of a fit, give each rule's prediction for each row of the data, without fitting.
  bool by_row = false;
};

}  // namespace hebbline::reproduce
