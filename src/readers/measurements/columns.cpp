#include "readers/measurements/columns.hpp"

#include <algorithm>

#include "core/fail.hpp"

namespace hebbline::measurements {
namespace {

using Claims = std::vector<const Column*>;

bool holds_forecast(const std::vector<Column>& header) {
  return std::any_of(header.begin(), header.end(),
                     [](const Column& column) { return column.heading.name == "dw_low"; });
}

Claims best_claims(const std::vector<Column>& header, Role role) {
  const bool has_forecast = holds_forecast(header);
  Claims best;
  for (const Column& column : header) {
    if (column.title.role != role || (has_forecast && column.heading.name == "dw")) continue;
    if (!best.empty() && column.title.rank < best[0]->title.rank) best.clear();
    if (best.empty() || column.title.rank == best[0]->title.rank) best.push_back(&column);
  }
  return best;
}

/// "Baseline (%)" is the size relative to the baseline, unless it stands beside "After (%)".
bool may_be_baseline(const Column& outcome) {
  const Words words(outcome.heading.text);
  return words.has_any("baseline") && words.has_only("baseline size mean percent normalised") &&
         !words.has_phrase("percent baseline");
}

}  // namespace

Columns::Columns(const std::vector<Column>& header, const std::string& table_name)
    : is_plan(holds_forecast(header)) {
  const auto first = [&](Role role) {
    const Claims claims = best_claims(header, role);
    return claims.empty() ? nullptr : claims[0];
  };
  const auto only = [&](Role role) {
    if (const Claims claims = best_claims(header, role); claims.size() > 1) {
      fail("{}: the columns {} and {} mean the same. Remove or rename one.", table_name,
           claims[0]->shown(), claims[1]->shown());
    }
    return first(role);
  };
  id = first(Role::id);
  repeats = only(Role::repeats);
  rate = only(Role::rate);
  if (rate == nullptr) period = only(Role::period);

  // Beside a lag, "pre" and "post" without a unit of time are sizes. Otherwise the lag is a remark.
  const bool has_sides = first(Role::pre) != nullptr && first(Role::post) != nullptr;
  const bool has_sizes = has_sides && first(Role::lag) != nullptr &&
                         !milliseconds_in(first(Role::pre)->title.unit) &&
                         !milliseconds_in(first(Role::post)->title.unit);
  if (!has_sides || has_sizes) lag = only(Role::lag);
  const bool has_rate = rate != nullptr || period != nullptr;
  if (!has_sides && lag == nullptr && has_rate) lag = only(Role::interval);
  if (lag == nullptr) {
    pre = only(Role::pre);
    post = only(Role::post);
  }
  if (!has_rate && (has_sides || lag != nullptr)) period = only(Role::interval);

  spread = only(Role::spread);
  count = first(Role::count);
  same_outcomes = best_claims(header, Role::outcome);
  // The spread belongs to the outcome on its left.
  for (const Column* claim : same_outcomes) {
    if (outcome == nullptr || (spread != nullptr && claim->index < spread->index)) outcome = claim;
  }
  std::erase(same_outcomes, outcome);
  const bool has_baseline =
      outcome != nullptr && first(Role::after) != nullptr && may_be_baseline(*outcome);
  if (outcome != nullptr && outcome->title.rank < 2 && !has_baseline) return;
  before = has_baseline ? outcome : only(Role::before);
  after = only(Role::after);
  if (has_sizes && before == nullptr && after == nullptr) {
    before = only(Role::pre);
    after = only(Role::post);
  }
  if (before == nullptr || after == nullptr) {
    before = after = nullptr;
  } else {
    outcome = nullptr;
    same_outcomes.clear();
  }
}

std::string_view Columns::lacking(bool needs_outcomes) const {
  if (lag == nullptr && pre == nullptr) return "pre_ms or lag_ms";
  if (lag == nullptr && post == nullptr) return "post_ms";
  if (repeats == nullptr) return lag != nullptr ? "pairs" : "repeats";
  if (rate == nullptr && period == nullptr) return lag != nullptr ? "rate_hz" : "repeat_hz";
  return needs_outcomes && outcome == nullptr && before == nullptr ? "change" : "";
}

bool Columns::uses(const Column& column) const {
  Claims used{id, pre, post, lag, repeats, rate, period, outcome, before, after, spread, count};
  used.insert(used.end(), same_outcomes.begin(), same_outcomes.end());
  return std::find(used.begin(), used.end(), &column) != used.end();
}

}  // namespace hebbline::measurements
