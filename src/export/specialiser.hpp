#pragma once

#include <set>

#include "rules/equations/system.hpp"

namespace hebbline::exporting {

/// Rewrites terms for one set of values: it works out what holds only numbers, and decides the
/// conditions that hold only parameters. Other uses of a parameter keep its name.
class Specialiser {
 public:
  /// Each input is replaced by its value. `values` are those of the parameters.
  Specialiser(const equations::System& system, std::vector<double> values,
              std::span<const equations::Assignment> inputs);

  equations::Term operator()(const equations::Term& root);
  /// The places of the parameters whose values have decided a condition.
  [[nodiscard]] const std::set<std::size_t>& deciding_parameters() const { return deciding_; }

 private:
  equations::Term rewritten(const equations::Term& term);
  equations::Term simplified(const equations::Term& term);
  /// Its value, if it holds only parameters and numbers.
  std::optional<double> value_of(const equations::Term& term);
  equations::Term decided(const equations::Term& condition, double value);

  equations::Graph& graph_;
  std::vector<double> values_;
  std::map<std::uint32_t, equations::Term> images_;
  std::set<std::size_t> deciding_;
};

}  // namespace hebbline::exporting
