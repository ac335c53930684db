#include "commands/reproduce/claim.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/parameter.hpp"
#include "core/text.hpp"

namespace hebbline::reproduce {
namespace {

/// A number that misses its tolerance still counts as partly met within this many tolerances.
constexpr double kNearTolerances = 3;

std::vector<std::string> check_keys() {
  std::vector<std::string> keys = Selection::keys();
  keys.insert(keys.end(), {"what", "unit", "published", "tolerance", "above", "below", "counts"});
  return keys;
}

/// Three digits, and a true minus sign, which no spreadsheet takes for a formula.
std::string rounded(double value) {
  if (std::isnan(value)) return "none";
  const double size = std::abs(value);
  const std::string digits = size >= 999.5  ? fmt::format("{:.0f}", size)
                             : size >= 1e-4 ? fmt::format("{:.3g}", size)
                                            : "0";
  return value < 0 && digits != "0" ? "−" + digits : digits;
}

std::string with_unit(const std::string& text, const std::string& unit) {
  return unit.empty() || text == "none" ? text : text + (unit == "°" ? "" : " ") + unit;
}

/// A few values one by one, and many by their range.
std::string listed(const std::vector<double>& values) {
  constexpr std::size_t kMostListed = 5;
  if (values.size() > kMostListed) {
    if (std::any_of(values.begin(), values.end(), [](double v) { return std::isnan(v); })) {
      return "none";
    }
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    return rounded(*low) == rounded(*high) ? rounded(*low)
                                           : rounded(*low) + " to " + rounded(*high);
  }
  std::vector<std::string> texts(values.size());
  std::transform(values.begin(), values.end(), texts.begin(), rounded);
  return join(texts);
}

double number_of(const Node& table, std::string_view key, double fallback) {
  const Node* const member = table.find(key);
  return member != nullptr ? member->number() : fallback;
}

std::string bounds_in_words(double above, double below) {
  if (std::isinf(below)) return "above " + rounded(above);
  if (std::isinf(above)) return "below " + rounded(below);
  return fmt::format("between {} and {}", rounded(above), rounded(below));
}

}  // namespace

std::string name_of(Verdict verdict) {
  if (verdict == Verdict::partly) return "partly";
  return verdict == Verdict::reproduced ? "reproduced" : "not reproduced";
}

std::string Finding::result() const {
  if (verdict == Verdict::partly) return "near";
  return verdict == Verdict::reproduced ? "met" : "missed";
}

Check::Check(const Node& table)
    : table_(table),
      selection_(table),
      unit_(text_of(table, "unit")),
      above_(number_of(table, "above", -kInfinity)),
      below_(number_of(table, "below", kInfinity)) {
  table.allow_only(check_keys());
  blank_.what = table["what"].text();
  blank_.counts = switch_of(table, "counts", true);
  const Node& published = table["published"];
  const bool has_bounds = std::isfinite(above_) || std::isfinite(below_);
  if (published.kind == Node::Kind::text) {
    if (!has_bounds) table.refuse("a claim in words needs a bound. Add above, below or both.");
    blank_.published = published.value;
    blank_.criterion = with_unit(bounds_in_words(above_, below_), unit_);
    return;
  }
  if (has_bounds) table.refuse("a published number takes a tolerance. Leave out above and below.");
  for (const Node& item : published.items()) published_.push_back(item.number());
  if (published_.empty()) published.refuse("published is empty. Give a number, or words.");
  std::string_view tolerance = table["tolerance"].text();
  is_relative_ = tolerance.ends_with('%');
  tolerance_ = parse_number(trim(tolerance.substr(0, tolerance.size() - (is_relative_ ? 1 : 0))))
                   .value_or(-1);
  if (tolerance_ < 0) {
    table["tolerance"].refuse(
        fmt::format("{} is no tolerance. Write a number such as 5, or a share such as \"10%\".",
                    quote(tolerance)));
  }
  blank_.published = with_unit(listed(published_), unit_);
  const std::string unit = unit_ == "%" ? "points" : unit_;
  blank_.criterion = is_relative_ ? fmt::format("within {} % of it", rounded(tolerance_))
                                  : "within " + with_unit(rounded(tolerance_), unit);
}

Verdict Check::judge(double value, std::size_t index) const {
  if (published_.empty()) {
    return value > above_ && value < below_ ? Verdict::reproduced : Verdict::not_reproduced;
  }
  const double target = published_[published_.size() == 1 ? 0 : index];
  const double allowed = is_relative_ ? std::abs(target) * tolerance_ / 100 : tolerance_;
  const double miss = std::abs(value - target);
  if (miss <= allowed) return Verdict::reproduced;
  return miss <= kNearTolerances * allowed ? Verdict::partly : Verdict::not_reproduced;
}

Finding Check::operator()(const Results& results) const {
  std::vector<double> values;
  for (const Sample& sample : selection_(results).all) {
    values.push_back(sample.value * (unit_ == "%" ? 100 : 1));
  }
  if (values.empty()) values.push_back(kMissing);
  if (published_.size() > 1 && published_.size() != values.size()) {
    table_.refuse(fmt::format("{} numbers are published, but {} are selected. Give one for each.",
                              published_.size(), values.size()));
  }
  Finding finding = blank_;
  finding.ours = with_unit(listed(values), unit_);
  finding.verdict = Verdict::reproduced;
  for (std::size_t index = 0; index < values.size(); ++index) {
    finding.verdict = std::max(finding.verdict, judge(values[index], index));
  }
  return finding;
}

Claim::Claim(const Node& table)
    : id(table["id"].text()),
      figure(text_of(table, "figure")),
      kind(table["kind"].text()),
      statement(text_of(table, "statement")),
      note(text_of(table, "note")),
      incomplete(text_of(table, "incomplete")) {
  const std::vector<std::string> inherited = check_keys();
  std::vector<std::string> keys = inherited;
  keys.insert(keys.end(), {"id", "figure", "kind", "statement", "note", "incomplete", "checks"});
  table.allow_only(keys);
  if (kind != "prediction" && kind != "calibration") {
    table["kind"].refuse(
        fmt::format("unknown kind {}. Write \"prediction\" or \"calibration\".", quote(kind)));
  }
  bool any_counts = false;
  for (const Node& item : table["checks"].items()) {
    const Node whole = inherit(item, table, inherited);
    checks.emplace_back(whole);
    any_counts = any_counts || switch_of(whole, "counts", true);
  }
  if (!any_counts) table.refuse("the claim has no check that counts. Add one.");
}

void Claim::score(const Results& results) {
  Verdict best = Verdict::not_reproduced;
  Verdict worst = incomplete.empty() ? Verdict::reproduced : Verdict::partly;
  for (const Check& check : checks) {
    const Finding& finding = findings.emplace_back(check(results));
    if (!finding.counts) continue;
    best = std::min(best, finding.verdict);
    worst = std::max(worst, finding.verdict);
  }
  verdict = best == worst ? best : Verdict::partly;
}

std::string Claim::summary(std::string Finding::*field) const {
  std::vector<std::string> parts;
  for (const Finding& finding : findings) {
    if (finding.counts) parts.push_back(finding.*field);
  }
  return join(parts, "; ");
}

}  // namespace hebbline::reproduce
