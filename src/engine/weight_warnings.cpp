#include "engine/weight_warnings.hpp"

#include <fmt/format.h>

#include "rules/inputs/spike_sizes.hpp"

namespace hebbline {
namespace {

constexpr double kLargestPlausible = 10;

std::string_view remedy(const Rule& rule) {
  if (rule.find("bounds")) return " --set bounds=hard or bounds=soft limits it.";
  if (rule.find("dw_min")) return " --set dw_min=-1 and dw_max=... limit it.";
  return rule.find("w_min") ? " --set w_min=0 and w_max=... limit it." : "";
}

}  // namespace

void warn_of_impossible_weights(const Table& rows, std::span<const ChosenRule> rules,
                                Progress& progress) {
  const std::vector<std::string>& labels = rows["rule"].texts;
  const std::vector<double>& dw = rows["dw"].numbers;
  for (const ChosenRule& chosen : rules) {
    bool is_negative = false;
    bool is_huge = false;
    for (std::size_t row = 0; row < dw.size(); ++row) {
      is_negative = is_negative || (dw[row] < -1 && labels[row] == chosen.label);
      is_huge = is_huge || (dw[row] > kLargestPlausible && labels[row] == chosen.label);
    }
    if (is_negative) {
      progress.warn(fmt::format("{} gives dw below -1, a negative weight: the rule is unbounded.{}",
                                chosen.shown(), remedy(*chosen.rule)));
    }
    if (is_huge) {
      progress.warn(fmt::format("{} gives dw above {}, more than any synapse gains.{}",
                                chosen.shown(), kLargestPlausible, remedy(*chosen.rule)));
    }
  }
}

void warn_of_doubtful_use(const ChosenRule& chosen, const Values& values, double post_interval_ms,
                          Progress& progress) {
  const Rule& rule = *chosen.rule;
  const std::string doubt = rule.warning ? rule.warning(values, post_interval_ms) : "";
  if (!doubt.empty()) progress.warn(fmt::format("{}: {}", chosen.label, doubt));
  if (has_front_end(rule, values) && rule.depresses && rule.depresses(values)) {
    progress.warn(
        fmt::format("{} has depression of its own, which that of stp multiplies. Leave stp out, or "
                    "refit the rule with it.",
                    chosen.label));
  }
}

}  // namespace hebbline
