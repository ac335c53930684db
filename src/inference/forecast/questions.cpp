#include "inference/forecast/questions.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "engine/sweep.hpp"
#include "inference/data.hpp"
#include "inference/report.hpp"
#include "protocols/protocol.hpp"

namespace hebbline {
namespace {

/// Each takes some milliseconds.
constexpr std::size_t kMostQuestions = 100'000;

struct SweptKey {
  std::size_t index;
  Sweep values;
  Column column;

  void set(Values& protocol, std::uint64_t place) {
    const Value value = values[place];
    protocol.set(index, value);
    if (column.kind != Column::Kind::text) return column.numbers.push_back(value.number);
    column.texts.push_back(format_value(protocol.description().parameters[index], value));
  }
};

SweptKey swept_key(const Setting& sweep, const Protocol& protocol, std::size_t index) {
  using Kind = Parameter::Kind;
  const Parameter& parameter = protocol.parameters[index];
  SweptKey key{index, Sweep(parameter, sweep.value), {sweep.key}};
  if (parameter.kind == Kind::count) key.column.kind = Column::Kind::count;
  if (parameter.kind == Kind::choice || (parameter.kind == Kind::times && !key.values.is_range())) {
    key.column.kind = Column::Kind::text;
  }
  key.column.unit = parameter.unit;
  key.column.is_key = true;
  return key;
}

std::function<std::optional<Stimulus>(double)> along_key(const Protocol& protocol,
                                                         const Values& values, std::size_t index) {
  return [&protocol, values, index](double value) -> std::optional<Stimulus> {
    try {
      Values moved = values;
      moved.set(protocol.parameters[index].name, format_number(value));
      return protocol.make(moved);
    } catch (const InputError&) {
      return std::nullopt;
    }
  };
}

/// A motif's intervals recur, to within a millisecond or so, and those of natural firing do not.
bool repeats_a_motif(const RecordedTrains& trains) {
  std::vector<double> all_ms;
  std::merge(trains.pre_ms.begin(), trains.pre_ms.end(), trains.post_ms.begin(),
             trains.post_ms.end(), std::back_inserter(all_ms));
  std::set<double> intervals_ms;
  for (std::size_t k = 1; k < all_ms.size(); ++k) {
    intervals_ms.insert(std::round(all_ms[k] - all_ms[k - 1]));
  }
  return intervals_ms.size() <= std::clamp<std::size_t>(all_ms.size() / 4, 4, 40);
}

}  // namespace

Questions ask_protocol(const Experiment& experiment, std::vector<ChosenRule> rules, double sem) {
  const Protocol& protocol = find_protocol(experiment.protocol);
  Values values(protocol);
  std::vector<Owner> owners = owners_of(rules);
  owners.push_back({&values, {"protocol", std::string(protocol.name)}});
  Questions made{std::string(protocol.name)};
  for (const Setting& setting : experiment.settings) {
    const Target target = apply_settings({&setting, 1}, owners).front();
    if (target.owner < rules.size()) made.rule_settings.push_back(setting);
  }
  std::vector<SweptKey> keys;
  double points = 1;
  for (const Setting& sweep : experiment.sweeps) {
    const Target target = resolve_key(sweep.key, owners).front();
    if (target.owner < rules.size()) {
      fail("{} belongs to a rule, and predict sweeps only the protocol. Fix it with --set.",
           quote(sweep.key));
    }
    if (std::any_of(keys.begin(), keys.end(),
                    [&](auto& key) { return key.index == target.parameter; })) {
      fail("{} is swept twice. Give all its values in one sweep.", quote(sweep.key));
    }
    keys.push_back(swept_key(sweep, protocol, target.parameter));
    points *= static_cast<double>(keys.back().values.size());
  }
  if (points > kMostQuestions) {
    fail("the sweeps cross to {:g} points, and predict takes {}. Use fewer values.", points,
         kMostQuestions);
  }
  for (std::uint64_t point = 0; point < static_cast<std::uint64_t>(points); ++point) {
    std::uint64_t rest = point;
    for (auto key = keys.rbegin(); key != keys.rend(); rest /= key->values.size(), ++key) {
      key->set(values, rest % key->values.size());
    }
    values.check();
    made.stimuli.push_back(protocol.make(values));
  }
  made.sems.assign(made.stimuli.size(), sem);
  if (keys.size() == 1) made.along = along_key(protocol, values, keys[0].index);
  for (SweptKey& key : keys) made.keys.columns.push_back(std::move(key.column));
  return made;
}

Questions ask_table(DataSet table, double sem, bool is_scored) {
  Questions made{short_name(table)};
  Column ids{"id", Column::Kind::text, "", true};
  for (const Measurement& row : table.rows) {
    made.stimuli.emplace_back(motif_of(table, row));
    made.sems.push_back(std::isnan(row.sem) ? sem : row.sem);
    ids.texts.push_back(row.id);
    if (is_scored) made.outcomes.push_back(row.change);
  }
  made.keys.columns.push_back(std::move(ids));
  made.table = std::move(table);
  return made;
}

Questions ask_recording(const RecordedTrains& trains, double sem) {
  return {.title = "the recorded spikes",
          .stimuli = {trains},
          .sems = {sem},
          .is_irregular = !repeats_a_motif(trains)};
}

}  // namespace hebbline
