#include "commands/reproduce/variant.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "commands/commands.hpp"
#include "commands/experiment_file.hpp"
#include "commands/learning.hpp"
#include "commands/reproduce/selection.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "engine/sweep.hpp"
#include "readers/readers.hpp"

namespace hebbline::reproduce {
namespace {

bool has_key(std::span<const Setting> settings, const std::string& key) {
  return std::any_of(settings.begin(), settings.end(),
                     [&](const Setting& setting) { return setting.key == key; });
}

/// Puts what the variant neither sets nor sweeps before its settings and sweeps.
void inherit_parameters(Variant& variant, std::vector<Setting> settings,
                        std::vector<Setting> sweeps) {
  const auto is_own = [&](const Setting& setting) { return variant.has(setting.key); };
  std::erase_if(settings, is_own);
  std::erase_if(sweeps, is_own);
  Experiment& own = variant.experiment;
  own.settings.insert(own.settings.begin(), settings.begin(), settings.end());
  own.sweeps.insert(own.sweeps.begin(), sweeps.begin(), sweeps.end());
}

/// The tables of so many experiments, one after another.
Table joined_tables(std::size_t count, const std::function<Table(std::size_t, double)>& table_of) {
  std::vector<Table> tables(count);
  parallel_for(count,
               [&](std::size_t k) { tables[k] = table_of(k, 1 / static_cast<double>(count)); });
  Table all;
  for (const Table& table : tables) all.append(table);
  return all;
}

Table within_product_range(const Variant& variant, const Variant::Runner& run) {
  const std::array<double, 2> range = variant.product_range.value_or(std::array{0.0, 0.0});
  const std::vector<Setting>& sweeps = variant.experiment.sweeps;
  const Sweep outer({sweeps[0].key}, sweeps[0].value);
  const Sweep inner({sweeps[1].key}, sweeps[1].value);
  std::vector<Experiment> columns;
  for (std::uint64_t i = 0; i < outer.size(); ++i) {
    std::vector<std::string> kept;
    for (std::uint64_t k = 0; k < inner.size(); ++k) {
      const double product = outer[i].number * inner[k].number;
      if (product >= range[0] && product <= range[1])
        kept.push_back(format_number(inner[k].number));
    }
    if (kept.empty()) continue;
    columns.push_back(variant.experiment);
    columns.back().sweeps[0].value = format_number(outer[i].number);
    columns.back().sweeps[1].value = join(kept, ",");
  }
  if (columns.empty()) fail("no point of the sweeps lies within product_range. Widen it.");
  return joined_tables(columns.size(),
                       [&](std::size_t k, double share) { return run(columns[k], share).table; });
}

/// A row for each combination of the keys other than time, whose numbers `fold` has gathered.
Table folded_over_time(const Table& table, const std::function<double(double, double)>& fold) {
  Table folded;
  for (const Column& column : table.columns) {
    folded.columns.push_back({column.name, column.kind, column.unit, column.is_key});
  }
  const auto has_same_keys = [&](std::size_t row, std::size_t group) {
    return std::equal(table.columns.begin(), table.columns.end(), folded.columns.begin(),
                      [&](const Column& from, const Column& to) {
                        if (!from.is_key || from.name == "time_ms") return true;
                        return from.kind == Column::Kind::text
                                   ? from.texts[row] == to.texts[group]
                                   : from.numbers[row] == to.numbers[group];
                      });
  };
  for (std::size_t row = 0, groups = 0; row < table.rows(); ++row) {
    std::size_t after = groups;
    while (after > 0 && !has_same_keys(row, after - 1)) --after;
    if (after == 0) ++groups;
    for (std::size_t k = 0; k < table.columns.size(); ++k) {
      const Column& from = table.columns[k];
      Column& to = folded.columns[k];
      if (after == 0) {
        from.kind == Column::Kind::text ? to.texts.push_back(from.texts[row])
                                        : to.numbers.push_back(from.numbers[row]);
      } else if (!from.is_key && from.kind != Column::Kind::text) {
        to.numbers[after - 1] = fold(to.numbers[after - 1], from.numbers[row]);
      }
    }
  }
  return folded;
}

Table mean_peaks(const Experiment& experiment, const Variant::Runner& run) {
  const std::uint64_t trials = experiment.trials.value_or(1);
  const Table each = joined_tables(trials, [&](std::size_t trial, double share) {
    Experiment alone = experiment;
    alone.trials = 1;
    alone.seed = experiment.seed * trials + trial;
    return folded_over_time(run(alone, share).table,
                            [](double a, double b) { return std::fmax(a, b); });
  });
  Table means = folded_over_time(each, std::plus<>());
  for (Column& column : means.columns) {
    if (column.is_key) continue;
    for (double& sum : column.numbers) sum /= static_cast<double>(trials);
  }
  return means;
}

Table rows_of_data(const Experiment& fit, const Variant::Runner& run) {
  const Context silent;
  Session session(find_command(fit.command), fit, silent, file_readers());
  std::vector<Measurement> rows;
  for (const DataSet& data : choose_data(session)) {
    rows.insert(rows.end(), data.rows.begin(), data.rows.end());
  }
  return joined_tables(rows.size(), [&](std::size_t index, double share) {
    const Measurement& row = rows[index];
    Experiment motif = fit;
    motif.command = "run";
    motif.protocol = "motif";
    motif.options.clear();
    motif.settings.insert(motif.settings.end(),
                          {{"motif.pre_ms", format_times(row.pre_ms)},
                           {"motif.post_ms", format_times(row.post_ms)},
                           {"motif.repeats", format_number(row.repeats)},
                           {"motif.repeat_hz", format_number(row.repeat_hz)}});
    Table table = run(motif, share).table;
    std::vector<double> errors = table["dw"].numbers;
    for (double& error : errors) error = std::pow((error - row.change) / row.sem, 2);
    const std::size_t rules = errors.size();
    std::vector<double> order(rules);
    std::iota(order.begin(), order.end(), 1);
    table.columns.insert(table.columns.end(),
                         {{"id", Column::Kind::text, "", true, {}, std::vector(rules, row.id)},
                          {.name = "measured", .numbers = std::vector(rules, row.change)},
                          {.name = "measured_sem", .numbers = std::vector(rules, row.sem)},
                          {.name = "order", .numbers = order},
                          {.name = "error", .numbers = errors}});
    return table;
  });
}

}  // namespace

Variant::Variant(const Node& top, std::span<const Setting> given)
    : experiment(experiment_from(top, figure_keys())) {
  for (const Setting& setting : given) {
    std::erase_if(experiment.settings, [&](const Setting& old) { return old.key == setting.key; });
    if (!has(setting.key)) experiment.settings.push_back(setting);
  }
}

Variant::Variant(const Node& own, const Node& top, std::span<const Setting> given)
    : peaks(switch_of(own, "peaks")), by_row(switch_of(own, "by_row")) {
  const std::vector<std::string> own_keys{"alone", "product_range", "peaks", "by_row"};
  if (switch_of(own, "alone")) {
    experiment = experiment_from(own, own_keys);
    inherit_parameters(*this, {given.begin(), given.end()}, {});
  } else {
    std::vector<std::string> keys;
    keys.reserve(top.children.size());
    for (const Node& member : top.children) keys.push_back(member.key);
    for (const std::string& key : figure_keys()) std::erase(keys, key);
    std::erase(keys, "set");
    std::erase(keys, "sweep");
    experiment = experiment_from(inherit(own, top, keys), own_keys);
    const Experiment main = Variant(top, given).experiment;
    inherit_parameters(*this, main.settings, main.sweeps);
  }
  if (const Node* const range = own.find("product_range")) {
    product_range = pair_of(*range);
    if (experiment.sweeps.size() != 2) range->refuse("product_range needs a run with two sweeps.");
  }
  if (peaks && !has_key(experiment.options, "trace")) own.refuse("peaks needs trace = true.");
  if (by_row && experiment.command != "fit") own.refuse("by_row needs command = \"fit\".");
  if (peaks && product_range) own.refuse("peaks and product_range do not go together. Choose one.");
}

bool Variant::is_like(const Variant& other) const {
  const auto fields = [](const Variant& v) {
    const Experiment& e = v.experiment;
    return std::tie(e.command, e.rules, e.protocol, e.cell, e.settings, e.sweeps, e.trials, e.seed,
                    e.options, e.schedule, e.directory, v.product_range, v.peaks, v.by_row);
  };
  return fields(*this) == fields(other);
}

bool Variant::has(const std::string& key) const {
  return has_key(experiment.settings, key) || has_key(experiment.sweeps, key);
}

Result Variant::operator()(const Runner& run) const {
  if (product_range) return {experiment, within_product_range(*this, run)};
  if (peaks) return {experiment, mean_peaks(experiment, run)};
  if (by_row) return {experiment, rows_of_data(experiment, run)};
  return run(experiment, 1);
}

}  // namespace hebbline::reproduce
