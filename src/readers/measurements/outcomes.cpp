#include "readers/measurements/outcomes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fail.hpp"
#include "core/parameter.hpp"
#include "core/text.hpp"
#include "formats/text/text_dialect.hpp"

namespace hebbline::measurements {
namespace {

/// The parts of a cell such as "116 ± 4 % (n = 9)*".
struct Printed {
  std::string_view mean;
  std::string_view spread = {};
  std::string_view count = {};
  bool is_percent = false;
};

Printed take_apart(std::string_view cell, const Title& title) {
  const auto without_stars = [](std::string_view text) {
    return trim(text.substr(0, text.find_last_not_of("* ") + 1));
  };
  Printed printed{without_stars(cell)};
  std::string_view bracket;
  if (const auto open = printed.mean.rfind('(');
      open != kNowhere && open > 0 && printed.mean.ends_with(')')) {
    bracket = trim(printed.mean.substr(open + 1, printed.mean.size() - open - 2));
    printed.mean = without_stars(printed.mean.substr(0, open));
  }
  for (const std::string_view sign : {"\u00B1", "+/-", "+/\u2212", "+-"}) {
    if (const auto at = printed.mean.find(sign); at != kNowhere) {
      printed.spread = trim(printed.mean.substr(at + sign.size()));
      printed.mean = trim(printed.mean.substr(0, at));
    }
  }
  if (bracket.starts_with('n') || bracket.starts_with('N') || !printed.spread.empty()) {
    printed.count = trim(bracket.substr(bracket.find('=') + 1));
  } else if (title.role == Role::outcome && title.spread != Spread::unstated) {
    printed.spread = bracket;
  } else if (!bracket.empty()) {
    return {cell};
  }
  if (title.role == Role::spread && printed.mean.empty()) printed.mean = printed.spread;
  for (std::string_view* part : {&printed.mean, &printed.spread}) {
    if (!part->ends_with('%')) continue;
    *part = trim(part->substr(0, part->size() - 1));
    printed.is_percent = true;
  }
  return printed;
}

/// A formula over cells that are still empty gives an error value.
bool lacks_value(std::string_view cell) { return is_blank(cell) || cell == "#DIV/0!"; }

bool lacks_outcome(const Record& record, const Columns& columns) {
  if (columns.outcome != nullptr) return lacks_value(record[*columns.outcome]);
  return columns.before == nullptr || lacks_value(record[*columns.before]) ||
         lacks_value(record[*columns.after]);
}

class OutcomeReader {
 public:
  OutcomeReader(Records& records, const Columns& columns, std::vector<Measurement>& rows)
      : records_(records), columns_(columns), rows_(rows) {}

  void read_changes() {
    if (columns_.outcome == nullptr) return read_sizes();
    const Column& column = *columns_.outcome;
    const std::vector<double> changes = changes_under(column, origin_);
    for (const Column* other : columns_.same_outcomes) check_agreement(changes, *other);
    for (std::size_t k = 0; k < rows_.size(); ++k) rows_[k].change = changes[k];
    records_.readings.push_back(fmt::format(
        "the change is {}, where a gain of a quarter is {:g}", column.shown(),
        (origin_ == Origin::ratio ? 1.25 : 0.25) * (column.title.is_percent ? 100 : 1)));
  }

  void read_sems() {
    const Column* const outcome = columns_.outcome;
    const bool is_in_cells =
        outcome != nullptr &&
        std::any_of(records_.rows.begin(), records_.rows.end(), [&](auto& record) {
          return !take_apart(record[*outcome], outcome->title).spread.empty();
        });
    const Column* const source = columns_.spread != nullptr ? columns_.spread
                                 : is_in_cells              ? outcome
                                                            : nullptr;
    if (source == nullptr) return;
    const Spread kind = source->title.spread;
    if (kind == Spread::other || (columns_.before != nullptr && !source->title.states_scale()) ||
        (source != outcome &&
         (millivolts_in(source->title.unit) || is_listed(source->title.unit, "pa na")))) {
      return warn(fmt::format(
          "{}: {} does not give the standard error of the change, which is left unknown. Give that "
          "under 'sem (%)'.",
          records_.name(), source->shown()));
    }
    if (kind == Spread::unstated) {
      warn(fmt::format(
          "{}: the spread in {} is taken as a standard error. Say SEM or SD in the heading.",
          records_.name(), source->shown()));
    }
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const Record& record = records_.rows[k];
      rows_[k].sem = spread_in(record, *source);
      if (kind == Spread::sd && !std::isnan(rows_[k].sem))
        rows_[k].sem /= root_of_count(record, *source);
    }
    records_.readings.push_back(fmt::format(
        "its sem is {}{}{}", source == outcome ? "the spread in those cells" : source->shown(),
        source->title.is_percent || (!source->title.states_scale() && is_in_percent())
            ? " in per cent"
            : "",
        kind != Spread::sd          ? ""
        : columns_.count != nullptr ? " over the root of " + columns_.count->shown()
                                    : " over the root of n"));
    doubt_sems(*source);
  }

  /// Of the ways in which the values may contradict their heading, says the first.
  void doubt_changes() {
    const Column& column = columns_.outcome != nullptr ? *columns_.outcome : *columns_.after;
    std::vector<double> values;
    for (const Measurement& row : rows_)
      values.push_back(row.change + (origin_ == Origin::ratio ? 1 : 0));
    const auto low = std::min_element(values.begin(), values.end());
    const auto high = std::max_element(values.begin(), values.end());
    const auto cell = [&](auto value) {
      return records_.where(records_.rows[static_cast<std::size_t>(value - values.begin())],
                            column);
    };
    const auto suggest_heading = [&](std::string_view seems, std::string_view heading) {
      const double scale = column.title.is_percent ? 100 : 1;
      warn(fmt::format(
          "{}: the values of {}, {:g} to {:g}, look like {}. If so, head the column '{}'.",
          records_.name(), column.shown(), *low * scale, *high * scale, seems, heading));
    };
    const bool is_ratio = origin_ == Origin::ratio;
    const bool are_several = columns_.outcome != nullptr && values.size() >= 3;
    const double largest = std::max(-*low, *high);
    const double middle = median(values);
    const bool centres_on_one =
        middle < 3 && ((*low > 0.1 && middle >= 0.8) || (*low >= 0.35 && middle >= 0.6));
    const double most_lost = (is_ratio ? 1 : 0) - *low;
    if (column.title.is_percent && largest > 0 && largest < 0.03 &&
        (is_ratio || values.size() > 1)) {
      const bool are_ratios = is_ratio || (*low > 0 && middle >= 0.008);
      suggest_heading(are_ratios ? "ratios, not percentages" : "fractions, not percentages",
                      are_ratios ? "ratio" : "change");
    } else if (are_several && !is_ratio && centres_on_one) {
      suggest_heading("sizes relative to the baseline, not changes",
                      column.title.is_percent ? "% of baseline" : "ratio");
    } else if (are_several && is_ratio && middle < 0.4) {
      suggest_heading("changes, not sizes relative to the baseline",
                      column.title.is_percent ? "change (%)" : "change");
    } else if (most_lost > 0.96) {
      warn(fmt::format("{} is a loss of {}the whole synapse. {}", cell(low),
                       most_lost > 1   ? "more than "
                       : most_lost < 1 ? "nearly "
                                       : "",
                       remedy_for_scale(column)));
    } else if (*high > (is_ratio ? 6 : 5)) {
      warn(
          fmt::format("{} is a gain of more than 500 %. {}", cell(high), remedy_for_scale(column)));
    }
  }

 private:
  void warn(std::string message) { records_.warnings.push_back(std::move(message)); }

  [[nodiscard]] bool is_in_percent() const {
    return columns_.outcome != nullptr && columns_.outcome->title.is_percent;
  }

  [[nodiscard]] std::string_view remedy_for_scale(const Column& column) const {
    return column.title.is_percent || columns_.before != nullptr
               ? "Check the value and the heading."
               : "If it is a percentage, add (%) to the heading.";
  }

  /// A heading such as "LTP (%)" leaves open whether no change is 0 or 100.
  Origin origin_of_values(const Column& column, std::vector<double> values) {
    std::erase_if(values, [](double value) { return std::isnan(value); });
    if (values.empty() || *std::min_element(values.begin(), values.end()) < 0)
      return Origin::change;
    const bool is_percent = column.title.is_percent;
    const std::string remedy =
        fmt::format("Head it '{}' if no change is {}, or '{}' if it is 0.",
                    is_percent ? "% of baseline" : "ratio", is_percent ? 100 : 1,
                    is_percent ? "change (%)" : "change");
    if (median(values) < 0.7) {
      fail("{}: {} does not say what it is relative to. {}", records_.name(), column.shown(),
           remedy);
    }
    warn(fmt::format("{}: by its values, {} is taken as the size relative to the baseline. {}",
                     records_.name(), column.shown(), remedy));
    return Origin::ratio;
  }

  std::vector<double> changes_under(const Column& column, Origin& origin) {
    const Title& title = column.title;
    if (!title.unit.empty()) {
      fail(
          "{}: the column {} is not relative to the baseline. Give 'change' as a fraction, "
          "'change (%)', 'ratio', or the sizes 'before' and 'after'.",
          records_.name(), column.shown());
    }
    std::vector<double> values;
    for (const Record& record : records_.rows) {
      values.push_back(lacks_value(record[column]) ? kMissing : value_in(record, column));
    }
    origin = title.origin != Origin::unstated ? title.origin : origin_of_values(column, values);
    for (double& value : values) value -= origin == Origin::ratio ? 1 : 0;
    return values;
  }

  [[nodiscard]] double value_in(const Record& record, const Column& column) const {
    const Title& title = column.title;
    // A spreadsheet saves a cell that it shows as a percentage with the sign.
    const Printed printed = take_apart(record[column], title);
    const double value = records_.number(record, column, printed.mean) /
                         (printed.is_percent || title.is_percent ? 100 : 1);
    const double change = value - (title.origin == Origin::ratio ? 1 : 0);
    if (!title.states_scale() && !printed.is_percent && (change > 5 || change < -2)) {
      fail(
          "{0}: is {1} in column {2} a percentage? If so, head the column {3}; if not, '{4} "
          "(fraction)'.",
          records_.where(record), quote(record[column]), column.shown(),
          title.origin == Origin::ratio ? "'ratio (%)'"
                                        : "'change (%)', or '% of baseline' if no change is 100",
          title.origin == Origin::ratio ? "ratio" : "change");
    }
    if (std::abs(change) > 1e6) records_.refuse(record, column, "No synapse changes so much");
    return value;
  }

  void check_agreement(const std::vector<double>& changes, const Column& other) {
    constexpr double kRounding = 0.011;
    Origin origin = Origin::unstated;
    const std::vector<double> others = changes_under(other, origin);
    for (std::size_t k = 0; k < changes.size(); ++k) {
      if (!(std::abs(changes[k] - others[k]) > kRounding)) continue;
      fail("{}: the columns {} and {} mean the same, but differ. Remove or rename one.",
           records_.where(records_.rows[k]), columns_.outcome->shown(), other.shown());
    }
  }

  void read_sizes() {
    if (columns_.before == nullptr) return;
    const Column& before = *columns_.before;
    const Column& after = *columns_.after;
    const std::optional<double> unit_before = millivolts_in(before.title.unit);
    const std::optional<double> unit_after = millivolts_in(after.title.unit);
    if (!(unit_before && unit_after) && !before.title.unit.empty() && !after.title.unit.empty() &&
        before.title.unit != after.title.unit) {
      fail("{}: {} and {} are in different units. Convert one.", records_.name(), before.shown(),
           after.shown());
    }
    const double scale = unit_before && unit_after ? *unit_after / *unit_before : 1;
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const Record& record = records_.rows[k];
      if (lacks_outcome(record, columns_)) continue;
      const auto size = [&](const Column& column) {
        const Printed printed = take_apart(record[column], column.title);
        return records_.number(record, column, printed.mean) /
               (printed.is_percent && !column.title.is_percent ? 100 : 1);
      };
      const double start = size(before);
      rows_[k].change = scale * size(after) / start - 1;
      if (!(std::abs(rows_[k].change) <= 1e6))
        records_.refuse(record, before, "A change needs a baseline that is not 0");
    }
    records_.readings.push_back(
        fmt::format("the change is {} over {}, minus 1", after.shown(), before.shown()));
  }

  [[nodiscard]] double spread_in(const Record& record, const Column& column) const {
    const Printed printed = take_apart(record[column], column.title);
    const std::string_view text = &column == columns_.outcome ? printed.spread : printed.mean;
    if (lacks_value(text)) return kMissing;
    const bool states_scale = column.title.states_scale() || printed.is_percent;
    if (!states_scale && columns_.outcome != nullptr && !is_in_percent() &&
        take_apart(record[*columns_.outcome], columns_.outcome->title).is_percent) {
      records_.refuse(record, column,
                      "Beside a percentage, head the column 'sem (%)' or 'sem (fraction)'");
    }
    const bool is_percent =
        states_scale ? column.title.is_percent || printed.is_percent : is_in_percent();
    const double spread = records_.number(record, column, text) / (is_percent ? 100 : 1);
    if (spread < 0 || spread > 1e12)
      records_.refuse(record, column, "Give a spread above 0, or leave it empty");
    return spread;
  }

  /// Missing for one cell, whose standard deviation says nothing of its error.
  double root_of_count(const Record& record, const Column& spread) {
    const Column* column = columns_.count;
    std::string_view text = column != nullptr ? record[*column] : "";
    if (is_blank(text) && columns_.outcome != nullptr) {
      column = columns_.outcome;
      text = take_apart(record[*column], column->title).count;
    }
    if (is_blank(text)) {
      if (!std::exchange(lacks_count_, true)) {
        warn(fmt::format(
            "{}: {} is a standard deviation, which gives no sem without the number of cells. "
            "Give that under 'n'.",
            records_.where(record), spread.shown()));
      }
      return kMissing;
    }
    const double count = records_.number(record, *column, text);
    if (count < 1 || count != std::floor(count))
      records_.refuse(record, *column, "Give a whole number of cells");
    return count > 1 ? std::sqrt(count) : kMissing;
  }

  void doubt_sems(const Column& column) {
    double largest = 0;
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      if (rows_[k].sem > std::fmax(1.0, 5 * std::abs(rows_[k].change))) {
        return warn(fmt::format("{} is a standard error of more than 100 %. {}",
                                records_.where(records_.rows[k], column),
                                remedy_for_scale(column)));
      }
      largest = std::fmax(largest, rows_[k].sem);
    }
    const bool has_large_change =
        std::any_of(rows_.begin(), rows_.end(), [&](const Measurement& row) {
          return std::abs(row.change + (origin_ == Origin::ratio ? 1 : 0)) > 0.03;
        });
    if ((column.title.is_percent || is_in_percent()) && !column.title.is_fraction && largest > 0 &&
        largest < 0.004 && has_large_change) {
      warn(fmt::format(
          "{}: read as percentages, {} gives no standard error above {:.2g} %. If it holds "
          "fractions, add (fraction) to its heading.",
          records_.name(), column.shown(), 100 * largest));
    }
  }

  Records& records_;
  const Columns& columns_;
  std::vector<Measurement>& rows_;
  Origin origin_ = Origin::change;
  bool lacks_count_ = false;
};

}  // namespace

void leave_out_rows_without_outcome(Records& records, const Columns& columns) {
  // An experiment that is yet to be done has no error, and no size after it.
  const Column* const witness = columns.outcome != nullptr ? columns.spread : columns.after;
  const auto slip =
      std::find_if(records.rows.begin(), records.rows.end(), [&](const Record& record) {
        return lacks_outcome(record, columns) && witness != nullptr &&
               !lacks_value(record[*witness]);
      });
  if (slip != records.rows.end() && !columns.is_plan) {
    records.warnings.push_back(
        fmt::format("{} has {} but no outcome, and is left out. Fill it in, or clear both.",
                    records.where(*slip), witness->shown()));
  }
  records.leave_out("no outcome",
                    [&](const Record& record) { return lacks_outcome(record, columns); });
}

void read_outcomes(Records& records, const Columns& columns, bool needs_outcomes,
                   std::vector<Measurement>& rows) {
  OutcomeReader reader(records, columns, rows);
  if (needs_outcomes) {
    reader.read_changes();
    reader.doubt_changes();
  } else {
    const std::size_t warnings = records.warnings.size();
    try {
      reader.read_changes();
    } catch (const InputError&) {
      for (Measurement& row : rows) row.change = kMissing;
    }
    records.warnings.resize(warnings);
  }
  reader.read_sems();
}

}  // namespace hebbline::measurements
