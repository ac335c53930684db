#include "inference/data.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "core/embedded.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "system/file.hpp"

namespace hebbline {
namespace {

bool lacks_sem(const Measurement& row) { return std::isnan(row.sem); }

struct BuiltInTable {
  std::string name;
  std::string_view text;
  /// Whether `--data all` takes it.
  bool is_classic;
};

const std::vector<BuiltInTable>& built_in_tables() {
  static const std::vector<BuiltInTable> all = [] {
    std::vector<BuiltInTable> tables;
    for (const auto& [path, bytes] : embedded_files()) {
      if (!path.starts_with("data/") || !path.ends_with(".csv")) continue;
      tables.push_back(
          {std::filesystem::path(path).stem().string(), bytes, !path.starts_with("data/studies/")});
    }
    std::sort(tables.begin(), tables.end(), [](auto& a, auto& b) { return a.name < b.name; });
    return tables;
  }();
  return all;
}

DataSet read_named_data(Inputs& inputs, const Experiment& experiment, const std::string& name,
                        const RowChoice& choice) {
  if (!experiment.files.contains(name)) {
    if (const auto text = built_in_table(name)) {
      DataSet data = parse_data_set(std::string(*text), name, choice);
      if (choice.where.empty()) data.notes.clear();
      return data;
    }
    if (name.find_first_of("./") == std::string::npos && !file_exists(inputs.path(name))) {
      std::vector<std::string> names;
      for (const BuiltInTable& table : built_in_tables()) names.push_back(table.name);
      fail("there is no data set or file {}. {}", quote(name), suggest(name, names));
    }
  }
  return parse_data_set(inputs.embed(name), name, choice);
}

void tell_of(const DataSet& data, Progress& progress) {
  for (const std::string& note : data.notes) progress.note(note);
  for (const std::string& warning : data.warnings) progress.warn(warning);
  if (!data.caveat.empty()) progress.note(fmt::format("{}: {}", quote(data.name), data.caveat));
}

void warn_if_unweighted(const DataSet& data, Progress& progress) {
  const auto without = std::find_if(data.rows.begin(), data.rows.end(), lacks_sem);
  if (without == data.rows.end()) return;
  const bool has_none = std::all_of(data.rows.begin(), data.rows.end(), lacks_sem);
  progress.warn(fmt::format(
      "{}{} has no sem, so the fit is unweighted and its error is the mean squared difference.",
      quote(data.name), has_none ? "" : fmt::format(", line {},", without->line)));
}

}  // namespace

std::span<const DataSet> built_in_data() {
  static const std::vector<DataSet> all = [] {
    std::vector<DataSet> sets;
    for (const BuiltInTable& table : built_in_tables()) {
      sets.push_back(parse_data_set(std::string(table.text), table.name));
    }
    return sets;
  }();
  return all;
}

std::optional<std::string_view> built_in_table(std::string_view name) {
  for (const BuiltInTable& table : built_in_tables()) {
    if (table.name == name) return table.text;
  }
  return std::nullopt;
}

std::vector<Option> with_data_options(std::vector<Option> options) {
  options.insert(options.begin(),
                 {{.name = "data",
                   .kind = Option::Kind::path,
                   .placeholder = "NAME|FILE|all",
                   .help = "Measurements: a set from 'hebbline list data', or your own table",
                   .is_repeatable = true},
                  {.name = "where",
                   .kind = Option::Kind::text,
                   .placeholder = "COLUMN=VALUE",
                   .help = "Take only these rows of the data",
                   .is_repeatable = true}});
  return options;
}

std::vector<DataSet> read_data(const std::vector<std::string>& given,
                               const std::vector<std::string>& where, Inference inference,
                               Inputs& inputs, const Experiment& experiment, Progress& progress) {
  std::vector<std::string> names;
  for (const std::string& name : given) {
    if (name != "all") {
      names.push_back(name);
      continue;
    }
    for (const BuiltInTable& table : built_in_tables()) {
      if (table.is_classic) names.push_back(table.name);
    }
  }
  if (names.empty()) {
    fail("no data are given. Add --data FILE, or --data NAME from 'hebbline list data'.");
  }
  const RowChoice choice{.where = where, .needs_columns = names.size() == 1};
  std::vector<DataSet> sets;
  for (const std::string& name : names) {
    if (std::count(names.begin(), names.end(), name) > 1) {
      fail("the data set {} is given twice. Give it once.", quote(name));
    }
    sets.push_back(read_named_data(inputs, experiment, name, choice));
    // Whatever is refused is refused before any remark is made.
    for (const Measurement& row : sets.back().rows) {
      static_cast<void>(motif_of(sets.back(), row));
      if (inference == Inference::least_squares && row.sem < 1e-12) {
        fail(
            "{}, line {}: a sem of 0 would outweigh every other row. Give a standard error above "
            "0, or leave it empty.",
            quote(name), row.line);
      }
    }
  }
  for (const std::string& condition : where) {
    const auto passes_over = [&](const DataSet& data) {
      return std::count(data.passed_over.begin(), data.passed_over.end(), condition) > 0;
    };
    if (std::all_of(sets.begin(), sets.end(), passes_over)) {
      fail("no table has a column for --where {}. Give a heading of theirs, as COLUMN=VALUE.",
           quote(condition));
    }
  }
  for (const DataSet& data : sets) {
    tell_of(data, progress);
    if (inference == Inference::least_squares) warn_if_unweighted(data, progress);
  }
  return sets;
}

DataSet read_protocols(const std::string& name, Inputs& inputs, const Experiment& experiment,
                       Progress& progress) {
  DataSet data = read_named_data(inputs, experiment, name, {.needs_outcomes = false});
  for (const Measurement& row : data.rows) static_cast<void>(motif_of(data, row));
  tell_of(data, progress);
  return data;
}

Motif motif_of(const DataSet& data, const Measurement& row) {
  try {
    return make_motif(row.pre_ms, row.post_ms, row.repeats, row.repeat_hz);
  } catch (const InputError& error) {
    fail("{}, line {}: {}", quote(data.name), row.line, error.what());
  }
}

}  // namespace hebbline
