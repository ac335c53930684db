#include "commands/reproduce/claim.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/parameter.hpp"
#include "core/text.hpp"

namespace hebbline::reproduce {
namespace {

/// A number that misses its tolerance still counts as partly met within this many tolerances.
constexpr double kNearTolerances = 3;
constexpr std::size_t kMostListed = 5;

std::vector<std::string> check_keys() {
  std::vector<std::string> keys = Selection::keys();
  keys.insert(keys.end(),
              {"what", "unit", "published", "drawn", "tolerance", "above", "below", "counts"});
  return keys;
}

/// So many digits, and a true minus sign, which no spreadsheet takes for a formula.
std::string rounded(double value, int precision = 3) {
  if (std::isnan(value)) return "none";
  const double size = std::abs(value);
  const std::string digits = size >= 999.5  ? fmt::format("{:.0f}", size)
                             : size >= 1e-4 ? fmt::format("{:.{}g}", size, precision)
                                            : "0";
  return value < 0 && digits != "0" ? "−" + digits : digits;
}

std::string with_unit(const std::string& text, const std::string& unit) {
  return unit.empty() || text == "none" ? text : text + (unit == "°" ? "" : " ") + unit;
}

/// A few values one by one, each with any label, and many by their range.
std::string listed(std::span<const double> values, const std::string& unit,
                   std::span<const std::string> labels, int precision) {
  if (values.size() > kMostListed) {
    if (std::any_of(values.begin(), values.end(), [](double v) { return std::isnan(v); })) {
      return "none";
    }
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    return with_unit(
        rounded(*low) + (rounded(*low) == rounded(*high) ? "" : " to " + rounded(*high)), unit);
  }
  std::vector<std::string> texts;
  for (std::size_t k = 0; k < values.size(); ++k) {
    texts.push_back(with_unit(rounded(values[k], precision), unit));
    if (labels.size() == values.size() && !labels[k].empty()) texts[k] += " (" + labels[k] + ")";
  }
  return join(texts);
}

/// A reconstruction may run other things and pick other rows, but must meet the same criteria.
Node with_same_criteria(const Node& table, Reading reading, std::vector<std::string> free_keys) {
  free_keys.insert(free_keys.end(), {"run", "where", "except"});
  for (const Node& changes : items_of(table, "reconstructed")) {
    for (const Node& change : changes.children) {
      if (std::count(free_keys.begin(), free_keys.end(), change.key) > 0) continue;
      change.refuse(fmt::format("a reconstruction cannot change {}, only {}.", quote(change.key),
                                join(free_keys)));
    }
  }
  return as_read(table, reading);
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

std::string result_of(Verdict verdict) {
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
    if (table.find("drawn") != nullptr)
      table.refuse("drawn replaces a published number. Give one.");
    blank_.published = published.value;
    blank_.criterion = with_unit(bounds_in_words(above_, below_), unit_);
    return;
  }
  if (has_bounds) table.refuse("a published number takes a tolerance. Leave out above and below.");
  for (const Node& item : published.items()) published_.push_back(item.number());
  if (published_.empty()) published.refuse("published is empty. Give a number, or words.");
  for (const Node& item : items_of(table, "drawn")) {
    if (reading_of(table) == Reading::reconstructed) drawn_.push_back(item.number());
  }
  std::string_view tolerance = table["tolerance"].text();
  is_relative_ = tolerance.ends_with('%');
  tolerance_ = parse_number(trim(tolerance.substr(0, tolerance.size() - (is_relative_ ? 1 : 0))))
                   .value_or(-1);
  if (tolerance_ < 0) {
    table["tolerance"].refuse(
        fmt::format("{} is no tolerance. Write a number such as 5, or a share such as \"10%\".",
                    quote(tolerance)));
  }
  const std::string unit = unit_ == "%" ? "points" : unit_;
  blank_.criterion = is_relative_ ? fmt::format("within {} % of it", rounded(tolerance_))
                                  : "within " + with_unit(rounded(tolerance_), unit);
}

Verdict Check::judge(std::span<const double> values, std::span<const double> targets) const {
  if (targets.size() > 1 && targets.size() != values.size()) {
    table_.refuse(fmt::format("{} numbers are published, but {} are selected. Give one for each.",
                              targets.size(), values.size()));
  }
  Verdict worst = Verdict::reproduced;
  for (std::size_t index = 0; index < values.size(); ++index) {
    const double value = values[index];
    if (targets.empty()) {
      if (!(value > above_ && value < below_)) return Verdict::not_reproduced;
      continue;
    }
    const double target = targets[targets.size() == 1 ? 0 : index];
    const double allowed = is_relative_ ? std::abs(target) * tolerance_ / 100 : tolerance_;
    const double miss = std::abs(value - target);
    if (!(miss <= kNearTolerances * allowed)) return Verdict::not_reproduced;
    if (miss > allowed) worst = Verdict::partly;
  }
  return worst;
}

Finding Check::operator()(const Results& results) const {
  const Samples samples = selection_(results);
  std::vector<double> values;
  values.reserve(samples.all.size());
  for (const Sample& sample : samples.all)
    values.push_back(sample.value * (unit_ == "%" ? 100 : 1));
  if (values.empty()) values.push_back(kMissing);
  const auto labels =
      values.size() > kMostListed ? std::vector<std::string>() : samples.labels_of(samples.all);
  const std::vector<double>& targets = drawn_.empty() ? published_ : drawn_;
  Finding finding = blank_;
  finding.ours = listed(values, unit_, labels, 3);
  finding.verdict = judge(values, targets);
  if (!targets.empty()) finding.published = listed(targets, unit_, labels, 6);
  if (!drawn_.empty()) finding.against_text = judge(values, published_);
  return finding;
}

Score::Score(const Node& claim, Reading reading) {
  const Node table = with_same_criteria(claim, reading, {"kind", "incomplete"});
  const std::vector<std::string> inherited = check_keys();
  std::vector<std::string> keys = inherited;
  keys.insert(keys.end(),
              {"id", "figure", "kind", "statement", "note", "reason", "incomplete", "checks"});
  table.allow_only(keys);
  kind = table["kind"].text();
  incomplete = unwrapped(text_of(table, "incomplete"));
  if (kind != "prediction" && kind != "calibration") {
    table["kind"].refuse(
        fmt::format("unknown kind {}. Write \"prediction\" or \"calibration\".", quote(kind)));
  }
  bool any_counts = false;
  for (const Node& item : table["checks"].items()) {
    const Node whole = inherit(with_same_criteria(item, reading, {}), table, inherited);
    checks.emplace_back(with_reading(whole, reading));
    any_counts = any_counts || switch_of(whole, "counts", true);
  }
  if (!any_counts) table.refuse("the claim has no check that counts. Add one.");
}

void Score::judge(const Results& results) {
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

std::string Score::summary(std::string Finding::*field) const {
  const bool has_several =
      std::count_if(findings.begin(), findings.end(), std::mem_fn(&Finding::counts)) > 1;
  std::vector<std::string> parts;
  for (const Finding& finding : findings) {
    if (finding.counts) parts.push_back((has_several ? finding.what + ": " : "") + finding.*field);
  }
  return join(parts, "; ");
}

bool Score::is_against_figure() const {
  return std::any_of(findings.begin(), findings.end(), [](const Finding& finding) {
    return finding.counts && finding.against_text.has_value();
  });
}

Claim::Claim(const Node& table)
    : id(table["id"].text()),
      figure(text_of(table, "figure")),
      statement(text_of(table, "statement")),
      note(unwrapped(text_of(table, "note"))),
      reason(unwrapped(text_of(table, "reason"))),
      scores{Score(table, Reading::text), Score(table, Reading::reconstructed)} {}

std::string unwrapped(std::string_view text) {
  const std::vector<std::string_view> pieces = words(text);
  return join(std::vector<std::string>(pieces.begin(), pieces.end()), " ");
}

}  // namespace hebbline::reproduce
