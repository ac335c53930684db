#include "inference/data.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "core/embedded.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

bool lacks_sem(const Measurement& row) { return std::isnan(row.sem); }

DataSet choose_data_set(Session& session, const std::string& name) {
  if (!session.experiment.files.contains(name)) {
    std::vector<std::string> names;
    for (const DataSet& data : built_in_data()) {
      if (data.name == name) return data;
      names.push_back(data.name);
    }
    std::error_code ignored;
    if (name.find_first_of("./") == std::string::npos &&
        !std::filesystem::exists(session.inputs.path(name), ignored)) {
      fail("there is no data set or file {}. {}", quote(name), suggest(name, names));
    }
  }
  return parse_data_set(session.inputs.embed(name), name);
}

void tell_of(const DataSet& data, Session& session) {
  for (const std::string& note : data.notes) session.progress.note(note);
  for (const std::string& warning : data.warnings) session.progress.warn(warning);
  if (!data.caveat.empty())
    session.progress.note(fmt::format("{}: {}", quote(data.name), data.caveat));
  const auto without = std::find_if(data.rows.begin(), data.rows.end(), lacks_sem);
  if (without == data.rows.end()) return;
  const bool has_none = std::all_of(data.rows.begin(), data.rows.end(), lacks_sem);
  session.progress.warn(fmt::format(
      "{}{} has no sem, so the fit is unweighted and its error is the mean squared difference.",
      quote(data.name), has_none ? "" : fmt::format(", line {},", without->line)));
}

}  // namespace

std::span<const DataSet> built_in_data() {
  static const std::vector<DataSet> all = [] {
    std::vector<DataSet> sets;
    for (const auto& [path, bytes] : embedded_files()) {
      if (!path.starts_with("data/") || !path.ends_with(".csv")) continue;
      sets.push_back(parse_data_set(std::string(bytes), std::filesystem::path(path).stem()));
    }
    return sets;
  }();
  return all;
}

Option data_option() {
  return {.name = "data",
          .kind = Option::Kind::path,
          .placeholder = "NAME|FILE|all",
          .help = "Measurements: a set from 'hebbline list data', or your own table",
          .is_repeatable = true};
}

std::vector<DataSet> choose_data(Session& session) {
  std::vector<DataSet> sets;
  for (const std::string& name : session.options.all("data")) {
    if (name == "all") {
      sets.insert(sets.end(), built_in_data().begin(), built_in_data().end());
    } else {
      sets.push_back(choose_data_set(session, name));
    }
  }
  if (sets.empty()) {
    fail("no data are given. Add --data FILE, or --data NAME from 'hebbline list data'.");
  }
  for (auto data = sets.begin(); data != sets.end(); ++data) {
    if (std::any_of(sets.begin(), data, [&](auto& other) { return other.name == data->name; })) {
      fail("the data set {} is given twice. Give it once.", quote(data->name));
    }
    // Whatever is refused is refused before any remark is made.
    static_cast<void>(Observations({&*data, 1}));
  }
  for (const DataSet& data : sets) tell_of(data, session);
  return sets;
}

Observations::Observations(std::span<const DataSet> sets) {
  for (const DataSet& data : sets) {
    for (const Measurement& row : data.rows) {
      try {
        motifs.emplace_back(make_motif(row.pre_ms, row.post_ms, row.repeats, row.repeat_hz));
      } catch (const InputError& error) {
        fail("{}, line {}: {}", quote(data.name), row.line, error.what());
      }
      change.push_back(row.change);
      weight.push_back(1 / row.sem);
      is_weighted = is_weighted && !lacks_sem(row);
    }
  }
  if (!is_weighted) weight.assign(weight.size(), 1);
}

double Observations::cost(std::span<const double> dw) const {
  double sum = 0;
  for (std::size_t row = 0; row < dw.size(); ++row) sum += miss(row, dw[row]) * miss(row, dw[row]);
  return std::isnan(sum) ? kInfinity : sum;
}

double Observations::error(std::span<const double> dw) const {
  return cost(dw) / static_cast<double>(dw.size());
}

}  // namespace hebbline
