#include "analysis/susceptibility/tuning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace hebbline {
namespace {

constexpr std::size_t kMostMaps = 12;
/// The usual edge of a pass band.
constexpr double kHalfPower = 1 / std::numbers::sqrt2;

std::string map_name(const Table& rows, std::size_t row, const ChosenRule& rule) {
  std::string name = rule.shown();
  for (const Column& key : rows.columns) {
    if (!key.is_key || key.name == "rule" || key.name == "mod_hz" || key.name == "phase_deg") {
      continue;
    }
    name += fmt::format(", {}={}", key.name, key.cell(row));
  }
  return name;
}

}  // namespace

std::string judged_measure(const Rule& rule) { return rule.judged_after_s > 0 ? "dw" : "dw_per_s"; }

void TuningSummary::add(const Table& rows, std::span<const ChosenRule> rules) {
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const ChosenRule& rule = *std::find_if(rules.begin(), rules.end(), [&](const auto& chosen) {
      return chosen.label == rows["rule"].texts[row];
    });
    const std::string name = map_name(rows, row, rule);
    auto map = std::find_if(maps_.begin(), maps_.end(), [&](auto& m) { return m.name == name; });
    if (map == maps_.end()) {
      has_more_ = maps_.size() == kMostMaps;
      if (has_more_) continue;
      map = maps_.insert(map, {name, judged_measure(*rule.rule)});
    }
    Swing& swing = map->by_frequency[rows["mod_hz"].numbers[row]];
    const double change = rows[map->measure].numbers[row];
    if (change > swing.highest) swing.best_phase_deg = rows["phase_deg"].numbers[row];
    swing.lowest = std::min(swing.lowest, change);
    swing.highest = std::max(swing.highest, change);
    swing.sem = std::max(swing.sem, rows[map->measure + "_sem"].numbers[row]);
  }
}

std::string TuningSummary::Map::sentence() const {
  const auto& [best_hz, best] =
      *std::max_element(by_frequency.begin(), by_frequency.end(),
                        [](auto& a, auto& b) { return a.second.size() < b.second.size(); });
  if (!(best.size() > 0)) return {};
  if (best.size() < 4 * best.sem) {
    return fmt::format("{}: any effect of phase is within the noise. Raise --trials.", name);
  }
  std::string text = fmt::format(
      "{}: phase matters most at {:g} Hz, where {} runs from {:.3g} up to {:.3g} at {:g} deg.",
      name, best_hz, measure, best.lowest, best.highest, best.best_phase_deg);
  if (by_frequency.size() < 3) return text;
  const auto& [low_hz, low] = *by_frequency.begin();
  const auto& [high_hz, high] = *by_frequency.rbegin();
  const bool passes_low = low.size() >= kHalfPower * best.size();
  const bool passes_high = high.size() >= kHalfPower * best.size();
  const std::string_view kind = passes_low ? (passes_high ? "Flat over this range" : "Low-pass")
                                           : (passes_high ? "Rising over this range" : "Band-pass");
  return fmt::format("{} {}: that swing is {:.0f} % at {:g} Hz and {:.0f} % at {:g} Hz.", text,
                     kind, 100 * low.size() / best.size(), low_hz, 100 * high.size() / best.size(),
                     high_hz);
}

std::vector<std::string> TuningSummary::sentences() const {
  std::vector<std::string> all;
  for (const Map& map : maps_) {
    if (std::string text = map.sentence(); !text.empty()) all.push_back(std::move(text));
  }
  if (has_more_ && !all.empty()) {
    all.push_back(fmt::format("Only the first {} maps are summed up.", kMostMaps));
  }
  return all;
}

}  // namespace hebbline
