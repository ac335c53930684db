#pragma once

#include <optional>
#include <string_view>

namespace hebbline::equations {

/// A unit as Brian2 names it, in the coherent system of ms, mV, pA, nS, pF, Gohm and mM.
struct UnitConstant {
  double value;
  /// Neither a time nor a voltage, so that the same word as a parameter's `unit` is only a label.
  bool is_label;
};

std::optional<UnitConstant> unit_constant(std::string_view name);
/// Those units, and pi, inf, True and False.
std::optional<double> named_constant(std::string_view name);
/// What a variable holds if Brian2 declares it in this unit: "mV" for "volt".
std::string_view unit_held(std::string_view declared);

}  // namespace hebbline::equations
