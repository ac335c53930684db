#include "readers/measurements/data_set.hpp"

#include <algorithm>
#include <array>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/workbook/any_table.hpp"
#include "readers/measurements/outcomes.hpp"
#include "readers/measurements/protocols.hpp"
#include "readers/measurements/row_choice.hpp"
#include "readers/measurements/unused_columns.hpp"

namespace hebbline {
namespace measurements {
namespace {

constexpr std::size_t kMostRows = 10'000;

bool is_known(const Heading& heading) {
  // Most cells that are asked about hold numbers or remarks.
  constexpr std::size_t kLongestHeading = 80;
  if (heading.text.find_first_of("0123456789+-.") == 0 || heading.text.size() > kLongestHeading)
    return false;
  const Role role = title_of(heading).role;
  return role != Role::none && role != Role::id;
}

bool is_data_set(const TextTable& table, bool needs_outcomes) {
  try {
    TextTable::Row row;
    const std::vector<Column> header = read_header(table, row);
    return Columns(header, table.name()).lacking(needs_outcomes).empty();
  } catch (const InputError&) {
    return true;  // It has more of the columns than it should.
  }
}

/// Remarks and lists of times hold other separators, so the one that splits the header decides.
void choose_separator(TextTable& table, bool needs_outcomes) {
  const char detected = table.separator();
  for (const char other : {',', ';', '\t', detected}) {
    if (table.is_sheet() || (table.header().size() > 1 && is_data_set(table, needs_outcomes)))
      return;
    table.set_separator(other);
  }
}

void read_comments(const TextTable& table, DataSet& data) {
  const std::array<std::pair<std::string_view, std::string*>, 7> fields{
      {{"# title:", &data.title},
       {"# citation:", &data.citation},
       {"# source:", &data.source},
       {"# caveat:", &data.caveat},
       {"# preparation:", &data.preparation},
       {"# study:", &data.study},
       {"# synapse:", &data.synapse}}};
  for (const std::string_view line : split(table.preamble(), '\n')) {
    for (const auto& [mark, text] : fields) {
      if (!line.starts_with(mark)) continue;
      (*text += text->empty() ? "" : "\n") += trim(line.substr(mark.size()));
    }
  }
  if (data.study.empty()) data.study = data.name;
}

void require_columns(const Records& records, std::string_view lacking) {
  constexpr std::size_t kMostShown = 12;
  if (lacking.empty()) return;
  std::vector<std::string> unknown;
  for (const Column& column : records.columns) {
    if (column.title.role == Role::none && !column.heading.text.empty() &&
        unknown.size() < kMostShown) {
      unknown.push_back(column.shown());
    }
  }
  fail(
      "{} has no column {}. A data set has the columns pre_ms, post_ms, repeats, repeat_hz, "
      "change, "
      "sem, or the columns lag_ms, rate_hz, pairs, change, sem.{}",
      records.name(), lacking, unknown.empty() ? "" : " Not understood: " + join(unknown) + '.');
}

void check_row_count(const Records& records) {
  if (records.rows.size() > kMostRows) {
    fail("{} has more than {} rows, the limit. Average the rows of each protocol.", records.name(),
         kMostRows);
  }
  if (!records.rows.empty()) return;
  if (records.left_out.empty()) {
    fail("{} has no rows below its header. Add a row for each protocol.", records.name());
  }
  fail("{} has no rows left, without {}. Fill in some results, or pick other rows.", records.name(),
       join(records.left_out));
}

/// Nothing needs saying of a table that has just the columns of the manual, all rows of it.
std::vector<std::string> note_on(const Records& records, const std::vector<std::string>& unused) {
  const bool is_plain =
      std::all_of(records.columns.begin(), records.columns.end(), [](auto& column) {
        return is_listed(column.heading.text,
                         "id pre_ms post_ms repeats repeat_hz lag_ms rate_hz pairs change sem");
      });
  if (is_plain && records.left_out.empty()) return {};
  std::string note = fmt::format("{} has {} row{}: {}.", records.name(), records.rows.size(),
                                 records.rows.size() == 1 ? "" : "s", join(records.readings, "; "));
  if (!unused.empty()) note += fmt::format(" Not used: {}.", join(unused));
  if (!records.left_out.empty()) note += fmt::format(" Left out: {}.", join(records.left_out));
  return {note};
}

DataSet read_data_set(const TextTable& table, const std::string& name, const RowChoice& choice) {
  DataSet data{.name = name};
  read_comments(table, data);
  Records records(table);
  const Columns columns(records.columns, records.name());
  require_columns(records, columns.lacking(choice.needs_outcomes));
  leave_out_remarks(records, columns);
  std::vector<std::string> where;
  for (const std::string& condition : choice.where) {
    const bool applies = choice.needs_columns || !lacks_column(records, condition);
    (applies ? where : data.passed_over).push_back(condition);
    if (applies) continue;
    records.warnings.push_back(
        fmt::format("{} has no column for --where {}, which therefore leaves its rows alone.",
                    records.name(), quote(condition)));
  }
  const std::vector<const Column*> deciding = choose_rows(records, columns, where);
  if (choice.needs_outcomes) leave_out_rows_without_outcome(records, columns);
  check_row_count(records);
  data.rows = read_protocols(records, columns);
  read_outcomes(records, columns, choice.needs_outcomes, data.rows);

  std::vector<std::string> unused;
  for (const Column& column : records.columns) {
    const bool is_label = &column == columns.id;
    if (columns.uses(column) && !is_label) continue;
    const std::size_t warnings = records.warnings.size();
    doubt_spikes(records, columns, column);
    if (std::find(deciding.begin(), deciding.end(), &column) != deciding.end()) continue;
    if (choice.needs_outcomes && records.warnings.size() == warnings)
      doubt_pooling(records, column, data.rows);
    if (!column.heading.text.empty() && !is_label) unused.push_back(column.shown());
  }
  data.notes = note_on(records, unused);
  data.warnings = std::move(records.warnings);
  for (std::string& doubt : table.doubts()) data.warnings.push_back(std::move(doubt));
  return data;
}

}  // namespace
}  // namespace measurements

DataSet parse_data_set(std::string bytes, const std::string& name, const RowChoice& choice) {
  TextTable table =
      read_any_table(std::move(bytes), name, measurements::is_known, [&](const TextTable& sheet) {
        return measurements::is_data_set(sheet, choice.needs_outcomes);
      });
  measurements::choose_separator(table, choice.needs_outcomes);
  return measurements::read_data_set(table, name, choice);
}

std::string format_data_set(const DataSet& data) {
  std::string text = "id,pre_ms,post_ms,repeats,repeat_hz,change (fraction),sem (fraction)\n";
  for (const Measurement& row : data.rows) {
    text += '"';
    for (const char letter : row.id) text.append(letter == '"' ? 2 : 1, letter);
    text +=
        fmt::format("\",{},{},{},{},{},{}\n", format_times(row.pre_ms), format_times(row.post_ms),
                    format_number(row.repeats), format_number(row.repeat_hz),
                    format_number(row.change), format_number(row.sem));
  }
  return text;
}

std::string format_times(const std::vector<double>& times_ms) {
  std::vector<std::string> pieces(times_ms.size());
  std::transform(times_ms.begin(), times_ms.end(), pieces.begin(), format_number);
  return join(pieces, " ");
}

}  // namespace hebbline
