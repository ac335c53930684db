#include "readers/measurements/row_choice.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/text/text_dialect.hpp"

namespace hebbline::measurements {
namespace {

constexpr std::string_view kOut =
    "exclude excluded exclusion excl omit omitted reject rejected discard discarded outlier bad "
    "drop "
    "dropped ignore ignored remove removed skip fail failed invalid";
constexpr std::string_view kIn =
    "include included inclusion incl keep kept use used usable valid accept accepted good ok pass "
    "passed qc";
constexpr std::string_view kYes = "y yes true t 1 x * \u2713 \u2714 \u221A ja wahr oui vrai si";
constexpr std::string_view kNo = "n no false f 0 nein falsch non faux";

bool starts_like_number(std::string_view written) {
  const std::string cell = narrowed(written);
  const std::size_t digit = cell.find_first_of("0123456789");
  return digit != kNowhere &&
         (digit == 0 || cell.substr(0, digit).find_first_not_of("+-.[ \u2212") == kNowhere);
}

bool has_no_number(const Record& record) {
  return std::none_of(record.cells.begin(), record.cells.end(), starts_like_number) &&
         std::none_of(record.cells.begin(), record.cells.end(),
                      [](auto& cell) { return cell.starts_with('='); });
}

/// Whether the row is a header. A second table may have other units, so it must be the same one.
bool repeats_header(const Records& records, const Record& record) {
  const auto known = std::count_if(record.cells.begin(), record.cells.end(), [](auto& cell) {
    return title_of(parse_heading(cell)).role != Role::none;
  });
  if (known < 3) return false;
  for (const Column& column : records.columns) {
    if (column.title.role == Role::none ||
        lower_case(record[column]) == lower_case(column.heading.text))
      continue;
    fail(
        "{} starts a second table, with other headings. Give each table a file or a sheet of its "
        "own.",
        records.where(record));
  }
  return true;
}

/// Whether a cell that names the row has one of these words, and none but those of statistics.
bool is_labelled(const Records& records, const Columns& columns, const Record& record,
                 std::string_view list) {
  for (const Column* column :
       {records.columns.data(), columns.id, columns.lag, columns.repeats, columns.rate}) {
    if (column == nullptr || record[*column].empty() || starts_like_number(record[*column]))
      continue;
    const Words label(record[*column]);
    if (label.has_any(list) && label.has_only("mean median sem sd n total pm group all"))
      return true;
  }
  return false;
}

/// In one spelling, so that "APV" is "apv" and "2.0" is "2".
std::string plain_value(const Records& records, std::string_view cell) {
  const std::optional<double> number = records.table.parse(cell);
  return number ? format_number(*number) : lower_case(trim(cell));
}

/// The part of a condition before "=" or "!=".
std::string_view subject_of(std::string_view condition) {
  return trim(condition.substr(0, std::min(condition.find('='), condition.find("!="))));
}

const Column* column_named(const Records& records, std::string_view name) {
  const Heading wanted = parse_heading(name);
  const Column* like = nullptr;
  for (const Column& column : records.columns) {
    if (column.heading.text.empty()) continue;
    if (lower_case(column.heading.text) == lower_case(wanted.text)) return &column;
    const bool is_like = !wanted.name.empty() && column.heading.name == wanted.name &&
                         (wanted.unit.empty() || wanted.unit == column.heading.unit);
    if (like == nullptr && is_like) like = &column;
  }
  return like;
}

/// What the conditions on one column ask for.
struct Wish {
  std::set<std::string> wanted;
  std::set<std::string> unwanted;
};

void add_condition(Records& records, const std::string& condition,
                   std::map<const Column*, Wish>& wishes) {
  const std::size_t sign = condition.find('=');
  if (sign == kNowhere || sign == 0) {
    fail("--where {} is no condition. Give COLUMN=VALUE or COLUMN!=VALUE.", quote(condition));
  }
  const bool is_negated = condition[sign - 1] == '!';
  if (lacks_column(records, condition)) {
    std::vector<std::string> names;
    names.reserve(records.columns.size());
    for (const Column& column : records.columns) names.push_back(column.heading.text);
    fail("{} has no column for --where {}. {}", records.name(), quote(condition),
         suggest(subject_of(condition), names));
  }
  const Column& column = *column_named(records, subject_of(condition));
  std::map<std::string, std::string> present;
  for (const Record& record : records.rows)
    present.emplace(plain_value(records, record[column]), record[column]);
  // A comma separates values, unless a cell holds it.
  std::vector<std::string_view> values{std::string_view(condition).substr(sign + 1)};
  const bool is_in_cell = std::any_of(present.begin(), present.end(), [&](auto& cell) {
    return lower_case(cell.second) == lower_case(trim(values[0]));
  });
  if (!is_in_cell) values = split(values[0], ',');
  for (const std::string_view value : values) {
    const std::optional<double> number = parse_number(value);
    const std::string plain = number ? format_number(*number) : plain_value(records, value);
    (is_negated ? wishes[&column].unwanted : wishes[&column].wanted).insert(plain);
    if (present.contains(plain)) continue;
    std::vector<std::string> cells;
    cells.reserve(present.size());
    for (const auto& cell : present) cells.push_back(cell.second);
    const std::string message =
        fmt::format("{} has no row with {} in column {}. {}", records.name(), quote(value),
                    column.shown(), suggest(value, cells));
    if (!is_negated && values.size() == 1) fail("{}", message);
    records.warnings.push_back(message);
  }
}

/// People often write a group's name only in its first row.
void doubt_gaps(Records& records, const Column& column) {
  const std::vector<Record>& rows = records.rows;
  const auto are_filled = [&](const Record& a, const Record& b) {
    return !a[column].empty() && !b[column].empty();
  };
  if (rows.size() < 2 || rows[0][column].empty() ||
      std::adjacent_find(rows.begin(), rows.end(), are_filled) != rows.end())
    return;
  records.warnings.push_back(
      fmt::format("{}: column {} is empty, and --where does not take that to mean the value above. "
                  "If it does, fill it in.",
                  records.where(rows[1]), column.shown()));
}

enum class Verdict { in, out, blank, unclear };

/// `yes` is what a tick means under this heading.
Verdict verdict_of(const Records& records, std::string_view cell, Verdict yes) {
  const std::string word = plain_value(records, cell);
  if (is_blank(word)) return Verdict::blank;
  if (is_listed(word, kYes)) return yes;
  if (is_listed(word, kNo)) return yes == Verdict::in ? Verdict::out : Verdict::in;
  return is_listed(word, kOut)  ? Verdict::out
         : is_listed(word, kIn) ? Verdict::in
                                : Verdict::unclear;
}

/// Returns whether the column is one of flags, such as "exclude" or "QC passed".
bool obey_flags(Records& records, const Column& column) {
  Words heading(column.heading.text);
  heading.take(
      "is from for in analysis fit cell row data flag reason y n yes number true false 0 1");
  const bool excludes = heading.has_any(kOut);
  if (heading.all().empty() || !heading.has_only(excludes ? kOut : kIn)) return false;
  const auto verdict = [&](const Record& record) {
    return verdict_of(records, record[column], excludes ? Verdict::out : Verdict::in);
  };
  std::map<Verdict, const Record*> first;
  for (const Record& record : records.rows) {
    if (verdict(record) == Verdict::unclear && (!excludes || records.table.parse(record[column])))
      return false;
    first.emplace(verdict(record), &record);
  }
  // Where only the rows to keep are ticked, the others are out.
  const bool is_blank_out =
      !excludes && first.contains(Verdict::in) && !first.contains(Verdict::out);
  const Verdict guessed = excludes ? Verdict::unclear : Verdict::blank;
  if (first.contains(guessed) && (excludes || first.contains(Verdict::in))) {
    records.warnings.push_back(fmt::format("{} is taken to {} the row. Write yes or no there.",
                                           records.where(*first[guessed], column),
                                           excludes || is_blank_out ? "exclude" : "include"));
  }
  records.leave_out("excluded by " + column.shown(), [&](const Record& record) {
    return verdict(record) == Verdict::blank ? is_blank_out : verdict(record) != Verdict::in;
  });
  return true;
}

}  // namespace

bool lacks_column(const Records& records, std::string_view condition) {
  return column_named(records, subject_of(condition)) == nullptr;
}

bool speaks_of_exclusion(std::string_view remark) {
  const Words said(remark);
  if (said.has_phrase("not use") || said.has_phrase("not include") ||
      said.has_phrase("not included"))
    return true;
  // "no" has become "number".
  return !said.has_any("not number") && (said.has_any(kOut) || said.has_any("unstable died lost"));
}

void leave_out_remarks(Records& records, const Columns& columns) {
  const auto last = std::find_if_not(records.rows.rbegin(), records.rows.rend(), has_no_number);
  const std::size_t last_line = last == records.rows.rend() ? 0 : last->line;
  bool has_warned = false;
  records.leave_out("no numbers", [&](const Record& record) {
    if (!has_no_number(record)) return false;
    const bool is_header = repeats_header(records, record);
    if (record.line < last_line && !has_warned) {
      has_warned = true;
      const auto text = std::find_if(record.cells.begin(), record.cells.end(),
                                     [](auto& cell) { return !cell.empty(); });
      records.warnings.push_back(fmt::format(
          "{}: {} stands among the rows, and those above and below it are pooled. If it starts a "
          "group, name the groups in a column, and pick one with --where.",
          records.where(record), is_header ? "a second header" : quote(*text)));
    }
    return true;
  });
  const auto is_mean = [&](const Record& record) {
    return is_labelled(records, columns, record, "mean median");
  };
  // Without a mean, "SD" is more likely a strain of rat.
  const bool has_mean = std::any_of(records.rows.begin(), records.rows.end(), is_mean);
  const auto sums_up = [&](const Record& record) {
    const bool has_protocol = starts_like_number(record[*columns.repeats]);
    return is_labelled(records, columns, record,
                       !has_protocol ? "mean median sem sd n total"
                       : has_mean    ? "mean median sem sd total"
                                     : "total");
  };
  if (std::all_of(records.rows.begin(), records.rows.end(), sums_up)) return;
  const std::optional<Record> summary = records.leave_out("a summary of other rows", sums_up);
  if (summary && starts_like_number((*summary)[*columns.repeats])) {
    records.warnings.push_back(
        fmt::format("{} is labelled as a summary of other rows, and is left out. Rename it if it "
                    "is a result of its own.",
                    records.where(*summary)));
  }
}

std::vector<const Column*> choose_rows(Records& records, const Columns& columns,
                                       const std::vector<std::string>& where) {
  std::map<const Column*, Wish> wishes;
  for (const std::string& condition : where) add_condition(records, condition, wishes);
  for (const auto& wish : wishes) doubt_gaps(records, *wish.first);
  std::vector<const Column*> deciding;
  for (const Column& column : records.columns) {
    if (wishes.contains(&column) || (!columns.uses(column) && obey_flags(records, column))) {
      deciding.push_back(&column);
    }
  }
  records.leave_out("by --where", [&](const Record& record) {
    return std::any_of(wishes.begin(), wishes.end(), [&](const auto& entry) {
      const std::string value = plain_value(records, record[*entry.first]);
      const Wish& wish = entry.second;
      return wish.unwanted.contains(value) ||
             (!wish.wanted.empty() && !wish.wanted.contains(value));
    });
  });
  return deciding;
}

}  // namespace hebbline::measurements
