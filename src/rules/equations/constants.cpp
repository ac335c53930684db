#include "rules/equations/constants.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "core/parameter.hpp"

namespace hebbline::equations {
namespace {

struct BaseUnit {
  std::string_view word, symbol, held;
  /// Its size in the unit that is held, as a power of ten.
  int exponent;
  bool is_label = true;
};

constexpr auto kBaseUnits = std::to_array<BaseUnit>({
    {"second", "s", "ms", 3, false},
    {"hertz", "Hz", "kHz", -3, false},
    {"volt", "V", "mV", 3, false},
    {"amp", "A", "pA", 12},
    {"siemens", "S", "nS", 9},
    {"farad", "F", "pF", 12},
    {"ohm", "ohm", "Gohm", -9},
    {"molar", "M", "mM", 3},
});

constexpr auto kUnitPrefixes = std::to_array<std::pair<std::string_view, int>>(
    {{"", 0}, {"p", -12}, {"n", -9}, {"u", -6}, {"m", -3}, {"k", 3}, {"M", 6}, {"G", 9}});

}  // namespace

std::optional<UnitConstant> unit_constant(std::string_view name) {
  // As in Brian2, these are likelier to be a variable that was never declared.
  if (name.size() < 2 || name == "ns" || name == "ps" || name == "ks") return std::nullopt;
  for (const auto& [prefix, shift] : kUnitPrefixes) {
    if (!name.starts_with(prefix)) continue;
    const std::string_view rest = name.substr(prefix.size());
    for (const BaseUnit& unit : kBaseUnits) {
      const bool has_short_name = shift <= 0 || unit.symbol.size() > 1;
      if (rest != unit.word && (rest != unit.symbol || !has_short_name)) continue;
      const int exponent = unit.exponent + shift;
      const double power = std::pow(10.0, std::abs(exponent));
      return UnitConstant{exponent < 0 ? 1 / power : power, unit.is_label};
    }
  }
  return std::nullopt;
}

std::optional<double> named_constant(std::string_view name) {
  if (name == "pi") return std::numbers::pi;
  if (name == "inf") return kInfinity;
  if (name == "True") return 1;
  if (name == "False") return 0;
  const auto unit = unit_constant(name);
  return unit ? std::optional(unit->value) : std::nullopt;
}

std::string_view unit_held(std::string_view declared) {
  for (const BaseUnit& unit : kBaseUnits) {
    if (declared == unit.word) return unit.held;
  }
  return declared == "1" ? "" : declared;
}

}  // namespace hebbline::equations
