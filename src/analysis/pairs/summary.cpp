#include "analysis/pairs/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/text.hpp"

namespace hebbline {

PairSummary::PairSummary(const PairStudy& study)
    : study_(study),
      pools_epochs_(study.selection.epochs.size() > 4),
      totals_(pools_epochs_ ? 1 : study.selection.epochs.size()),
      by_region_(totals_.size()),
      brought_(study.rules.size()),
      impossible_(study.rules.size()) {
  std::map<std::string_view, std::uint32_t> first_in;
  for (const Unit& unit : study.selection.units) {
    region_of_.push_back(
        first_in.try_emplace(unit.region, study.selection.place(&unit)).first->second);
  }
}

void PairSummary::add(std::size_t rule, std::size_t epoch, std::span<const UnitPair> pairs,
                      std::span<const double> dw) {
  constexpr std::uint8_t kWeakens = 1, kStrengthens = 2, kStays = 4;
  const Selection& selection = study_.selection;
  const std::size_t bins = selection.epochs[epoch].bin_ends_ms.size();
  const std::size_t rules = study_.rules.size();
  const std::size_t line = pools_epochs_ ? 0 : epoch;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const double change = dw[(k + 1) * bins - 1];
    impossible_[rule] += change < -1 || change > 10 ? 1 : 0;
    std::uint8_t ways = change < 0 ? kWeakens : change > 0 ? kStrengthens : kStays;
    const std::size_t place = brought_[rule]++;
    if (rules > 1 && rule == 0) ways_seen_.push_back(0);
    if (rules > 1) ways = ways_seen_[place] |= ways;
    const std::pair regions{region_of_[selection.place(pairs[k].pre)],
                            region_of_[selection.place(pairs[k].post)]};
    for (Tally* const tally : {&totals_[line], &by_region_[line][regions]}) {
      tally->example = pairs[k];
      tally->ways.resize(rules);
      if (std::abs(change) > 0) ++tally->ways[rule][change > 0 ? 1 : 0];
      if (rule + 1 < rules) continue;
      ++tally->pairs;
      tally->agreed += std::has_single_bit(ways) ? 1 : 0;
    }
  }
}

std::string PairSummary::in_words(const Tally& tally, const std::string& where) const {
  std::vector<std::string> clauses;
  clauses.reserve(tally.ways.size());
  for (std::size_t rule = 0; rule < tally.ways.size(); ++rule) {
    clauses.push_back(fmt::format("{} strengthens {} and weakens {}", study_.rules[rule].shown(),
                                  tally.ways[rule][1], tally.ways[rule][0]));
  }
  const std::string agreement =
      clauses.size() > 1 ? fmt::format(" The rules agree on the direction in {}.", tally.agreed)
                         : "";
  return fmt::format("Of {} {}pair{}{}, {}.{}", tally.pairs, study_.only ? "connected " : "",
                     tally.pairs == 1 ? "" : "s", where, join(clauses, "; "), agreement);
}

void PairSummary::tell(Progress& progress) const {
  constexpr std::size_t kMostRegionLines = 12;
  const Selection& selection = study_.selection;
  if (brought_.front() <= selection.epochs.size()) return;
  for (std::size_t line = 0; line < totals_.size(); ++line) {
    std::string when = selection.has_epochs ? " in " + quote(selection.epochs[line].label) : "";
    if (pools_epochs_)
      when = fmt::format(", counted in each of {} epochs", selection.epochs.size());
    progress.note(in_words(totals_[line], when));
    if (by_region_[line].size() < 2) continue;
    std::vector<const Tally*> largest;
    for (const auto& entry : by_region_[line]) largest.push_back(&entry.second);
    std::ranges::stable_sort(largest, std::greater(), &Tally::pairs);
    largest.resize(std::min(largest.size(), kMostRegionLines / totals_.size()));
    for (const Tally* const tally : largest) {
      progress.note(in_words(*tally, fmt::format(" {}{}", regions_of(tally->example), when)));
    }
    if (largest.size() < by_region_[line].size()) {
      progress.note("For other regions, name them in --pre and --post.");
    }
  }
  for (std::size_t rule = 0; rule < impossible_.size(); ++rule) {
    if (impossible_[rule] == 0 || !study_.rules[rule].rule->find("bounds")) continue;
    progress.note(
        fmt::format("Under {}, {} of {} weights end where no synapse can be. For sizes "
                    "that mean something, run again with --set bounds=soft.",
                    study_.rules[rule].shown(), impossible_[rule], brought_[rule]));
  }
}

}  // namespace hebbline
