#include "plot/labels.hpp"

#include <fmt/core.h>

#include <array>
#include <utility>

namespace hebbline {
namespace {

using Pair = std::pair<std::string_view, std::string_view>;

constexpr auto kNames = std::to_array<Pair>({
    {"bap_mv", "bAP amplitude"},
    {"burst", "Spikes per burst"},
    {"burst_isi_ms", "Interval within burst"},
    {"burst_hz", "Burst frequency"},
    {"calcium", "Calcium"},
    {"calcium_mm", "Calcium"},
    {"calcium_um", "Calcium"},
    {"depth", "Modulation depth"},
    {"distance_um", "Distance"},
    {"duration_s", "Duration"},
    {"dw", "Weight change Δw"},
    {"dw_per_min", "Δw per minute"},
    {"dw_per_s", "Δw per second"},
    {"lag_ms", "Lag"},
    {"mod_hz", "Modulation frequency"},
    {"pairs", "Pairings"},
    {"pathway", "Pathway"},
    {"phase_deg", "Phase"},
    {"post_hz", "Postsynaptic rate"},
    {"pre_hz", "Presynaptic rate"},
    {"rate_hz", "Rate"},
    {"repeat_hz", "Repetition rate"},
    {"repeats", "Repeats"},
    {"shift_ms", "Shift of postsynaptic spikes"},
    {"time_ms", "Time"},
    {"time_s", "Time"},
    {"v_mv", "Voltage"},
});

constexpr auto kUnitsBySuffix = std::to_array<Pair>(
    {{"_ms", "ms"}, {"_s", "s"}, {"_hz", "Hz"}, {"_deg", "°"}, {"_mv", "mV"}, {"_um", "µm"}});

constexpr auto kUnitSigns = std::to_array<Pair>({{"deg", "°"}, {"um", "µm"}, {"uM", "µM"}});

/// The column's name without the unit at its end, and the unit as it is printed.
Pair name_and_unit(const Column& column) {
  std::string_view name = column.name;
  std::string_view unit = column.unit;
  if (name.find("_per_") != std::string_view::npos) return {name, {}};
  for (const auto& [suffix, implied] : kUnitsBySuffix) {
    // Without a stated unit, the _s of a name such as a_s is only a subscript.
    if (!name.ends_with(suffix) || (suffix == "_s" && unit != "s")) continue;
    if (suffix != "_s" || !name.ends_with("tau_s")) name.remove_suffix(suffix.size());
    if (unit.empty()) unit = implied;
    break;
  }
  for (const auto& [spelt, sign] : kUnitSigns) {
    if (unit == spelt) unit = sign;
  }
  return {name, unit};
}

}  // namespace

std::string axis_label(const Column& column) {
  auto [name, unit] = name_and_unit(column);
  const std::string_view key = std::string_view(column.name).substr(column.name.rfind('.') + 1);
  for (const auto& [known, words] : kNames) {
    if (key == known) name = words;
  }
  return unit.empty() ? std::string(name) : fmt::format("{} ({})", name, unit);
}

std::string value_label(const Column& column, std::size_t row) {
  if (column.name == "rule" || column.name == "pathway") return column.cell(row);
  const auto [name, unit] = name_and_unit(column);
  const std::string value = column.kind == Column::Kind::number
                                ? fmt::format("{:.6g}", column.numbers[row])
                                : column.cell(row);
  return fmt::format("{} = {}{}{}", name, value, unit.empty() || unit == "°" ? "" : " ", unit);
}

}  // namespace hebbline
