#include "readers/measurements/data_set.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/parameter.hpp"
#include "core/text.hpp"
#include "formats/workbook/any_table.hpp"

namespace hebbline {
namespace {

using Row = TextTable::Row;

constexpr std::size_t kMostRows = 10'000;
constexpr std::string_view kForms =
    "A data set has the columns pre_ms, post_ms, repeats, repeat_hz, change, sem, or the columns "
    "lag_ms, rate_hz, pairs, change, sem.";

// The names that each column may have.
constexpr std::string_view kId = "id label";
constexpr std::string_view kPre = "pre";
constexpr std::string_view kPost = "post";
constexpr std::string_view kLag = "lag";
constexpr std::string_view kRepeats = "repeats pairs pairings";
constexpr std::string_view kRate = "repeat rate frequency";
constexpr std::string_view kOutcome = "change dw";
constexpr std::string_view kSem = "sem s_e_m change_sem dw_sem sem_change";

bool is_among(std::string_view word, std::string_view list) {
  const std::vector<std::string_view> known = words(list);
  return std::find(known.begin(), known.end(), word) != known.end();
}

/// A heading, without the words that only say how a change is expressed.
struct Title {
  std::string name;
  bool is_percent = false;
  bool is_ratio = false;
  bool is_fraction = false;
  bool has_other_unit = false;

  explicit Title(const Heading& heading) {
    std::string text = heading.name + '_' + heading.unit;
    is_percent = std::erase(text, '%') > 0;
    std::replace_if(
        text.begin(), text.end(), [](char letter) { return letter == ' ' || letter == '/'; }, '_');
    std::vector<std::string> kept;
    for (const std::string_view word : split(text, '_')) {
      if (unit_named(word) == "%" || word == "percentage") {
        is_percent = true;
      } else if (is_among(word, "ratio after before baseline")) {
        is_ratio = true;
      } else if (is_among(word, "fraction fractional")) {
        is_fraction = true;
      } else if (word == heading.unit) {
        has_other_unit = !word.empty();
      } else if (!word.empty() && word != "of") {
        kept.emplace_back(word);
      }
    }
    name = join(kept, "_");
    const bool is_half = heading.name == "after" || heading.name == "before" ||
                         (heading.name == "baseline" && !is_percent);
    if (name.empty() && is_ratio && !is_half) name = "change";
  }

  [[nodiscard]] bool states_scale() const { return is_percent || is_fraction; }
};

bool is_known(const Heading& heading) {
  const std::array lists{kPre, kPost, kLag, kRepeats, kRate, kOutcome, kSem};
  const std::string name = Title(heading).name;
  return std::any_of(lists.begin(), lists.end(), [&](auto list) { return is_among(name, list); });
}

class Reader {
 public:
  Reader(std::string bytes, const std::string& name, const RowChoice& choice)
      : table_(read_any_table(std::move(bytes), name, is_known)),
        data_{.name = name},
        choice_(choice) {}

  DataSet read() && {
    choose_separator();
    read_comments();
    find_columns();
    for (Row row; table_.next(row);) {
      if (!is_chosen(row)) continue;
      if (data_.rows.size() == kMostRows) {
        fail("{} has more than {} rows, the limit. Average the rows of each protocol.",
             quote(data_.name), kMostRows);
      }
      data_.rows.push_back(measurement(row));
    }
    if (data_.rows.empty()) {
      fail("{} has no rows below its header. Add a row for each protocol.", quote(data_.name));
    }
    if (auto doubt = table_.doubt_about_comments()) data_.warnings.push_back(std::move(*doubt));
    return std::move(data_);
  }

 private:
  [[nodiscard]] bool is_chosen(const Row& row) const {
    return std::all_of(choice_.where.begin(), choice_.where.end(), [&](std::string_view condition) {
      const std::size_t sign = condition.find('=');
      const auto column = table_.find(parse_heading(condition.substr(0, sign)).name);
      if (sign == kNowhere || !column) {
        fail("{}: --where {} names no column.", quote(data_.name), quote(condition));
      }
      return row[*column] == trim(condition.substr(sign + 1));
    });
  }

  /// Remarks and lists of times hold other separators, so the one that splits the header decides.
  void choose_separator() {
    constexpr std::ptrdiff_t kColumnsNeeded = 4;
    const char detected = table_.separator();
    for (const char other : {',', ';', '\t', detected}) {
      const std::vector<Heading>& header = table_.header();
      if (std::count_if(header.begin(), header.end(), is_known) >= kColumnsNeeded) return;
      table_.set_separator(other);
    }
  }

  void read_comments() {
    const std::array<std::pair<std::string_view, std::string*>, 7> fields{
        {{"# title:", &data_.title},
         {"# citation:", &data_.citation},
         {"# source:", &data_.source},
         {"# caveat:", &data_.caveat},
         {"# preparation:", &data_.preparation},
         {"# study:", &data_.study},
         {"# synapse:", &data_.synapse}}};
    for (const std::string_view line : split(table_.preamble(), '\n')) {
      for (const auto& [mark, text] : fields) {
        if (!line.starts_with(mark)) continue;
        (*text += text->empty() ? "" : "\n") += trim(line.substr(mark.size()));
      }
    }
    if (data_.study.empty()) data_.study = data_.name;
  }

  [[nodiscard]] const Heading& heading(std::size_t column) const {
    static const Heading absent;
    return column < table_.header().size() ? table_.header()[column] : absent;
  }

  [[nodiscard]] std::optional<std::size_t> find(std::string_view names) const {
    std::optional<std::size_t> found;
    for (std::size_t column = 0; column < table_.header().size(); ++column) {
      if (!is_among(Title(heading(column)).name, names)) continue;
      if (found && names != kId) {
        fail("{}: the columns {} and {} mean the same. Remove or rename one.", quote(data_.name),
             quote(heading(*found).text), quote(heading(column).text));
      }
      if (!found) found = column;
    }
    return found;
  }

  [[nodiscard]] std::size_t require(std::string_view names, std::string_view usual) const {
    if (const auto column = find(names)) return *column;
    fail("{} has no column {}. {}", quote(data_.name), usual, kForms);
  }

  void find_columns() {
    id_ = find(kId);
    // Beside full motifs, a lag is only a remark.
    if (!find(kPre) || !find(kPost)) lag_ = find(kLag);
    if (!lag_) {
      pre_ = require(kPre, "pre_ms or lag_ms");
      post_ = require(kPost, "post_ms");
    }
    repeats_ = require(kRepeats, lag_ ? "pairs" : "repeats");
    rate_ = require(kRate, lag_ ? "rate_hz" : "repeat_hz");
    outcome_ = choice_.needs_outcomes ? require(kOutcome, "change")
                                      : find(kOutcome).value_or(table_.header().size());
    sem_ = find(kSem);
    if (const auto burst = find("burst"); burst && lag_) {
      fail("{}: the short form has no column {}. Give each burst's times under pre_ms and post_ms.",
           quote(data_.name), quote(heading(*burst).text));
    }
    if (!heading(rate_).unit.empty() && heading(rate_).unit != "hz") {
      fail("{}: the column {} is not in Hz. Convert it.", quote(data_.name),
           quote(heading(rate_).text));
    }
    if (Title(heading(outcome_)).has_other_unit) {
      fail(
          "{}: the column {} is not relative to the baseline. Give 'change' as a fraction, "
          "'change (%)' or 'ratio'.",
          quote(data_.name), quote(heading(outcome_).text));
    }
  }

  [[nodiscard]] Measurement measurement(const Row& row) {
    if (row.size() > table_.header().size()) {
      fail(
          "{}: the row has {} cells under {} headings. Separate the times of a motif by spaces, "
          "and put text with commas in quotes.",
          table_.where(row), row.size(), table_.header().size());
    }
    Measurement made{.id = std::string(id_ ? row[*id_] : ""), .line = row.line()};
    made.pre_ms = lag_ ? std::vector{0.0} : times(row, pre_);
    made.post_ms =
        lag_ ? std::vector{in_ms(row, *lag_, table_.number(row, *lag_))} : times(row, post_);
    made.repeats = table_.number(row, repeats_);
    made.repeat_hz = table_.number(row, rate_);
    if (made.repeats < 1 || made.repeats != std::floor(made.repeats)) {
      refuse(row, repeats_, "Give a whole number, at least 1");
    }
    if (made.repeat_hz <= 0) refuse(row, rate_, "Give a rate above 0");
    if (made.pre_ms.empty() && made.post_ms.empty()) {
      fail("{}: the row has no spike on either side. Give its times, or remove it.",
           table_.where(row));
    }
    read_outcome(row, made);
    if (made.change < -1) doubt(row, "is a loss of more than the whole synapse", outcome_);
    if (made.sem > std::max(1.0, 5 * std::abs(made.change))) {
      doubt(row, "is a standard error of more than 100 %", *sem_);
    }
    if (made.id.empty()) {
      made.id = lag_ ? fmt::format("{:+g} ms, {:g} Hz", made.post_ms[0], made.repeat_hz)
                     : fmt::format("line {}", row.line());
    }
    return made;
  }

  /// Of the first such row only.
  void doubt(const Row& row, std::string_view what, std::size_t column) {
    if (!data_.warnings.empty()) return;
    data_.warnings.push_back(
        fmt::format("{}: {} in column {} {}. If it is a percentage, add (%) to the heading.",
                    table_.where(row), quote(row[column]), quote(heading(column).text), what));
  }

  [[noreturn]] void refuse(const Row& row, std::size_t column, std::string_view remedy) const {
    fail("{}: {} is not valid in column {}. {}.", table_.where(row), quote(row[column]),
         quote(heading(column).text), remedy);
  }

  [[nodiscard]] double in_ms(const Row& row, std::size_t column, double time) const {
    const std::optional<double> scale = milliseconds_in(heading(column).unit);
    if (!scale) {
      fail("{0}: the column {1} has no unit of time. Head it {2}_ms or {2}_s.", quote(data_.name),
           quote(heading(column).text), heading(column).name);
    }
    if (!(std::abs(time * *scale) <= limits::kTimeMs)) refuse(row, column, "Give a shorter time");
    return time * *scale;
  }

  [[nodiscard]] std::vector<double> times(const Row& row, std::size_t column) const {
    // Where decimals have points, "0,10" is a list and not a tenth.
    const bool has_points = row[outcome_].find('.') != std::string_view::npos ||
                            (table_.separator() == ',' && row[outcome_].find(',') == kNowhere);
    std::vector<double> times_ms;
    for (const std::string_view word : words(row[column])) {
      const std::optional<double> time = table_.parse(word);
      if (!time || (has_points && word.find(',') != kNowhere)) {
        refuse(row, column, "Give times separated by spaces");
      }
      if (times_ms.size() == limits::kSpikesPerMotif) refuse(row, column, "Give fewer spikes");
      times_ms.push_back(in_ms(row, column, *time));
    }
    return times_ms;
  }

  /// A spreadsheet saves a cell that it shows as a percentage with the sign.
  [[nodiscard]] double fraction(const Row& row, std::size_t column, bool is_percent) const {
    const std::string_view cell = row[column];
    if (!cell.ends_with('%')) return table_.number(row, column) / (is_percent ? 100 : 1);
    const std::optional<double> percent = table_.parse(trim(cell.substr(0, cell.size() - 1)));
    if (!percent || !std::isfinite(*percent)) refuse(row, column, "Give a number");
    return *percent / 100;
  }

  void read_outcome(const Row& row, Measurement& made) {
    const Title title(heading(outcome_));
    const bool has_sign = row[outcome_].ends_with('%');
    made.change = row[outcome_].empty() && !choice_.needs_outcomes
                      ? kMissing
                      : fraction(row, outcome_, title.is_percent) - (title.is_ratio ? 1 : 0);
    if (!title.states_scale() && !has_sign && (made.change > 5 || made.change < -2)) {
      const std::string_view name = title.is_ratio ? "ratio" : "change";
      fail(
          "{0}: is {1} in column {2} a percentage? If so, head the column '{3} (%)'; if not, "
          "'{3} (fraction)'.",
          table_.where(row), quote(row[outcome_]), quote(heading(outcome_).text), name);
    }
    if (std::abs(made.change) > 1e6) refuse(row, outcome_, "No synapse changes so much");

    made.sem = kMissing;
    if (!sem_ || row[*sem_].empty() || is_among(lower_case(row[*sem_]), "na nan n/a #n/a")) return;
    const Title sem_title(heading(*sem_));
    if (!sem_title.states_scale() && !row[*sem_].ends_with('%')) {
      if (has_sign && !title.is_percent) {
        refuse(row, *sem_, "Beside a percentage, head the column 'sem (%)' or 'sem (fraction)'");
      }
      if (title.is_percent && data_.notes.empty()) {
        data_.notes.push_back(fmt::format("{}: {} is read as a percentage, like {}.",
                                          quote(data_.name), quote(heading(*sem_).text),
                                          quote(heading(outcome_).text)));
      }
    }
    made.sem = fraction(row, *sem_, (sem_title.states_scale() ? sem_title : title).is_percent);
    if (made.sem < 0 || made.sem > 1e12) {
      refuse(row, *sem_, "Give a standard error above 0, or leave it empty");
    }
  }

  static constexpr auto kNowhere = std::string_view::npos;

  TextTable table_;
  DataSet data_;
  const RowChoice& choice_;
  std::optional<std::size_t> id_, lag_, sem_;
  std::size_t pre_ = 0, post_ = 0, repeats_ = 0, rate_ = 0, outcome_ = 0;
};

}  // namespace

DataSet parse_data_set(std::string bytes, const std::string& name, const RowChoice& choice) {
  return Reader(std::move(bytes), name, choice).read();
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
