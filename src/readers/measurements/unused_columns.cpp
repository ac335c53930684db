#include "readers/measurements/unused_columns.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/measurements/row_choice.hpp"

namespace hebbline::measurements {
namespace {

/// How much it takes for a column to be worth a warning.
enum class Topic {
  /// A drug or a genotype: two values.
  condition,
  /// Whatever is not known: a few values that sort the rows into groups.
  unknown,
  /// The protocol in other words: two values for one protocol.
  restatement,
  /// A remark or a property of the cell: two means for one protocol, or a clear effect.
  circumstance,
  /// A date, a name or a statistic: a clear effect.
  bookkeeping,
};

constexpr std::string_view kConditions =
    "drug drugs treatment treated condition conditions group genotype strain line mutant ko wt "
    "blocker "
    "antagonist agonist inhibitor pharmacology compound dose concentration conc um nm mm bath acsf "
    "solution internal ca ca2 calcium mg mg2 magnesium dopamine neuromodulator virus opto light "
    "species region area layer pathway input location site synapse type preparation";
constexpr std::string_view kRestatements = "order direction sequence protocol";
constexpr std::string_view kCircumstances =
    "note notes comment comments remark remarks description status sex gender experimenter by";
constexpr std::string_view kBookkeeping =
    "id date day time file filename animal animals mouse mice rat rats slice cell neuron recording "
    "experiment index "
    "unnamed row source reference ref figure fig grade n number p pvalue sig significance "
    "significant "
    "result outcome ltp ltd sem sd ci rs ra rin rm resistance capacitance ppr cv "
    "dw gap bits novelty extrapolated";
/// Among the values, these show a condition under any heading.
constexpr std::string_view kTreatments =
    "ctrl vehicle sham wt ko knockout apv ap5 mk801 cnqx nbqx ifenprodil am251 bapta egta "
    "nimodipine "
    "picrotoxin ptx bicuculline gabazine dopamine";
/// Where these are empty they are unknown, and not absent.
constexpr std::string_view kAlwaysThere = "ca ca2 calcium mg mg2 magnesium temp temperature age";

Topic topic_of(const Records& records, const Column& column) {
  const Words heading(column.heading.text);
  // `design` writes each rule's prediction, under its name, before the gaps between them.
  for (const Column& other : records.columns) {
    if (other.heading.name == "jittered_gap" && column.index < other.index && column.index > 4)
      return Topic::bookkeeping;
  }
  if (heading.has_any("resistance")) return Topic::bookkeeping;
  if (heading.has_any(kConditions)) return Topic::condition;
  if (heading.has_any(kRestatements)) return Topic::restatement;
  if (heading.has_any(kCircumstances)) return Topic::circumstance;
  if (heading.has_any("label name") && !heading.has_any(kBookkeeping)) return Topic::unknown;
  if (heading.has_any("age temp temperature")) return Topic::unknown;
  if (heading.has_any(kBookkeeping) || column.title.role != Role::none) return Topic::bookkeeping;
  return column.heading.text.empty() && column.index == 0 ? Topic::bookkeeping : Topic::unknown;
}

using Indices = std::vector<std::size_t>;

/// The rows of each protocol that was given more than once.
std::vector<Indices> repeated_protocols(const std::vector<Measurement>& rows) {
  std::map<std::tuple<std::vector<double>, std::vector<double>, double, double>, Indices> groups;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    groups[{rows[k].pre_ms, rows[k].post_ms, rows[k].repeats, rows[k].repeat_hz}].push_back(k);
  }
  std::vector<Indices> repeated;
  for (auto& group : groups) {
    if (group.second.size() > 1) repeated.push_back(std::move(group.second));
  }
  return repeated;
}

/// The different values of a column.
struct Levels {
  Levels(const Records& records, const Column& column) {
    const bool ignores_blanks = Words(column.heading.text).has_any(kAlwaysThere);
    std::map<std::string, int> known;
    std::vector<double> numbers;
    for (const Record& record : records.rows) {
      const std::string_view cell = record[column];
      // Ages are written as "P14".
      const std::optional<double> number =
          records.table.parse(cell.substr(ignores_blanks && cell.starts_with('P') ? 1 : 0));
      if (number) numbers.push_back(*number);
      are_numbers = are_numbers && (number || is_blank(cell));
      if (ignores_blanks && is_blank(cell)) {
        of_row.push_back(kUnknown);
        continue;
      }
      const std::string plain = number           ? format_number(*number)
                                : is_blank(cell) ? ""
                                                 : lower_case(cell);
      const auto [level, is_new] = known.emplace(plain, static_cast<int>(known.size()));
      if (is_new) spellings.emplace_back(cell);
      of_row.push_back(level->second);
    }
    // 32 and 34 degrees are one condition.
    const auto [low, high] = std::minmax_element(numbers.begin(), numbers.end());
    are_alike = are_numbers && !numbers.empty() && !known.contains("") &&
                *high - *low < 0.15 * std::max(std::abs(*high), std::abs(*low));
  }

  [[nodiscard]] bool differ_within(const Indices& rows) const {
    std::set<int> seen;
    for (const std::size_t row : rows) seen.insert(of_row[row]);
    seen.erase(kUnknown);
    return seen.size() > 1;
  }

  static constexpr int kUnknown = -1;
  std::vector<int> of_row;
  std::vector<std::string> spellings;
  bool are_numbers = true;
  bool are_alike = false;
};

/// Whether rows of one level differ from others of their protocol far beyond chance: a t test on
/// the level's coefficient, with a mean for each protocol.
bool has_clear_effect(const Levels& levels, int level, const std::vector<Indices>& protocols,
                      const std::vector<Measurement>& rows) {
  constexpr double kLeastFreedom = 5;
  double xx = 0, xy = 0, yy = 0, freedom = -1;
  for (const Indices& protocol : protocols) {
    const auto size = static_cast<double>(protocol.size());
    const auto x = [&](std::size_t row) { return levels.of_row[row] == level ? 1.0 : 0.0; };
    double mean_x = 0, mean_y = 0;
    for (const std::size_t row : protocol) {
      mean_x += x(row);
      mean_y += rows[row].change;
    }
    for (const std::size_t row : protocol) {
      const double dx = x(row) - mean_x / size;
      const double dy = rows[row].change - mean_y / size;
      xx += dx * dx;
      xy += dx * dy;
      yy += dy * dy;
    }
    freedom += size - 1;
  }
  if (freedom < kLeastFreedom || xx == 0) return false;
  // About the two-sided 0.02 % point of Student's t, or more.
  const double limit = 3.8 + 30 / freedom;
  const double explained = xy * xy / xx;
  return explained * freedom > limit * limit * (yy - explained) && explained > 1e-12;
}

bool tells_rows_apart(Topic topic, bool is_specific, const Levels& levels,
                      const std::vector<Measurement>& rows) {
  constexpr std::size_t kMostGroups = 8;
  const std::size_t count = levels.spellings.size();
  if (count < 2 || (levels.are_alike && topic != Topic::bookkeeping)) return false;
  bool are_verdicts = true;
  for (const std::string& spelling : levels.spellings) {
    if (!levels.are_numbers && Words(spelling).has_any(kTreatments)) return true;
    are_verdicts = are_verdicts && (is_blank(spelling) ||
                                    is_listed(lower_case(spelling), "ltp ltd ns n.s. * ** ***"));
  }
  if (are_verdicts) return false;
  // A "condition" of its own for every row only names the protocols.
  if (topic == Topic::condition && (count < rows.size() || count <= 3 || is_specific)) return true;
  const bool are_groups = count <= (levels.are_numbers ? 3 : 6) && 2 * count <= rows.size();
  if (topic == Topic::unknown && are_groups) return true;
  const std::vector<Indices> protocols = repeated_protocols(rows);
  for (const Indices& protocol : protocols) {
    const bool are_means = !std::isnan(rows[protocol[0]].sem) && protocol.size() <= 4;
    const bool matters = topic == Topic::restatement || topic == Topic::condition ||
                         (topic != Topic::bookkeeping && are_means);
    if (matters && levels.differ_within(protocol)) return true;
  }
  for (int level = 0; count <= kMostGroups && level < static_cast<int>(count); ++level) {
    if (has_clear_effect(levels, level, protocols, rows)) return true;
  }
  return false;
}

/// The option as a shell takes it.
std::string where_option(const Column& column, std::string_view sign, std::string_view value) {
  const std::string condition = column.heading.text + std::string(sign) + std::string(value);
  const bool is_plain = std::all_of(condition.begin(), condition.end(), [](char letter) {
    return (letter >= '0' && letter <= '9') || (letter >= 'A' && letter <= 'Z') ||
           (letter >= 'a' && letter <= 'z') || letter == '=' || letter == '_' || letter == '.' ||
           letter == '-';
  });
  return column.heading.text.empty() ? "a heading and --where"
                                     : "--where " + (is_plain ? condition : quote(condition));
}

}  // namespace

void doubt_spikes(Records& records, const Columns& columns, const Column& column) {
  const Words heading(column.heading.text);
  const bool counts_spikes =
      heading.has_any("spikes aps baps pulses stimuli burst bursts doublet triplet") ||
      (heading.has_any("n number") && heading.has_any("pre post ap spike"));
  const bool counts_blocks = heading.has_any("trains blocks episodes");
  if (columns.lag == nullptr && !counts_blocks) return;
  for (const Record& record : records.rows) {
    const std::string cell = lower_case(record[column]);
    const double number = records.table.parse(cell).value_or(-1);
    if (!counts_spikes && !counts_blocks &&
        (number >= 0 || !Words(cell).has_any("burst bursts doublet triplet tbs") ||
         Words(cell).has_any("number not without")))
      continue;
    if (is_blank(cell) || number == 1 || is_listed(cell, "no false single") ||
        (number == 0 && heading.has_any("burst bursts doublet triplet"))) {
      continue;
    }
    const std::string message =
        fmt::format("{} is not used: {}. Give the time of every spike under pre_ms and post_ms.",
                    records.where(record, column),
                    counts_blocks ? "the repeats are read as one unbroken train"
                                  : "a row with a lag is read as single pairs");
    if (column.heading.name == "burst") fail("{}", message);
    return records.warnings.push_back(message);
  }
}

void doubt_pooling(Records& records, const Column& column, const std::vector<Measurement>& rows) {
  const Topic topic = topic_of(records, column);
  const Levels levels(records, column);
  for (std::size_t level = 0; level < levels.spellings.size() && !levels.are_numbers; ++level) {
    if (!speaks_of_exclusion(levels.spellings[level])) continue;
    const auto row = std::find(levels.of_row.begin(), levels.of_row.end(), static_cast<int>(level));
    return records.warnings.push_back(fmt::format(
        "{} is only a remark, and the row counts. To exclude it, add a column 'exclude', or give "
        "{}.",
        records.where(records.rows[static_cast<std::size_t>(row - levels.of_row.begin())], column),
        where_option(column, "!=", levels.spellings[level])));
  }
  if (!tells_rows_apart(topic, !Words(column.heading.text).has_only("condition conditions group"),
                        levels, rows))
    return;
  constexpr std::size_t kMostShown = 5;
  std::vector<std::string> shown;
  for (const std::string& spelling : levels.spellings) {
    if (shown.size() <= kMostShown)
      shown.push_back(shown.size() < kMostShown ? quote(spelling) : "...");
  }
  records.warnings.push_back(fmt::format(
      "{}: rows that differ in column {} ({}) are pooled as one preparation. Pick some with {}, or "
      "list every value there to pool them on purpose.",
      records.name(), column.shown(), join(shown), where_option(column, "=", levels.spellings[0])));
}

}  // namespace hebbline::measurements
