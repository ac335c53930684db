#include "engine/plan.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "engine/weight_warnings.hpp"

namespace hebbline {
namespace {

/// Whether the protocol is one of the cell's own. Throws InputError if it is nobody's.
bool is_own_protocol(const Cell& cell, const std::string& name) {
  std::vector<std::string> known;
  for (const Preset& protocol : cell.protocols) known.emplace_back(protocol.name);
  if (std::count(known.begin(), known.end(), name) > 0) return true;
  for (const Protocol& protocol : protocols()) known.emplace_back(protocol.name);
  if (std::count(known.begin(), known.end(), name) > 0) return false;
  for (const Cell& other : cells()) {
    for (const Preset& protocol : other.protocols) {
      if (protocol.name == name) fail("the protocol {} needs --cell {}.", name, other.name);
    }
  }
  fail("unknown protocol {}. {}", quote(name), suggest(name, known));
}

void warn_of_idle_bounds(std::span<const ChosenRule> rules, std::span<const Target> given,
                         Session& session) {
  for (std::size_t owner = 0; owner < rules.size(); ++owner) {
    const ChosenRule& chosen = rules[owner];
    const auto is_given = [&](std::string_view key) {
      return std::any_of(given.begin(), given.end(), [&](const Target& target) {
        return target.owner == owner && chosen.rule->parameters[target.parameter].name == key;
      });
    };
    const bool has_switch = !chosen.base.empty() && chosen.rule->find("bounds");
    if (has_switch && (is_given("w_min") || is_given("w_max")) && !is_given("bounds") &&
        chosen.values.is("bounds", "none")) {
      session.progress.warn(fmt::format(
          "w_min and w_max do nothing to {} without --set bounds=hard or soft.", chosen.label));
    }
  }
}

}  // namespace

Plan::Plan(Session& session, const Experiment& experiment, const Cell& stand_in)
    : seed_(experiment.seed) {
  const auto [cell_name, cell_preset] = split_preset(experiment.cell);
  cell_ = experiment.cell.empty() ? &stand_in : &find_cell(cell_name);
  cell_values_ = Values(*cell_, cell_preset);
  rules_ = choose_rules(session, cell_->default_rule);
  // One realisation of random spikes is what a raster can stand under.
  const bool wants_one =
      session.options.has("trace") && session.options.flag("trace") && experiment.cell.empty();
  trials_ = experiment.trials.value_or(wants_one ? 1 : cell_->default_trials);

  CellInputs inputs{.warn = [&session](const std::string& text) { session.progress.warn(text); },
                    .note = [&session](const std::string& text) { session.progress.note(text); }};
  choose_source(session, experiment, inputs);

  // Targets count owners in this order: the rules, the cell, its steps, the protocol.
  std::vector<Owner> owners = owners_of(rules_);
  owners.push_back({&cell_values_, {"cell", std::string(cell_->name)}});
  add_steps(owners, experiment.schedule.size());
  if (protocol_ != nullptr) {
    owners.push_back({&protocol_values_, {"protocol", std::string(protocol_->name)}});
  }
  std::vector<Target> given = apply_settings(experiment.settings, owners);
  read_sweeps(experiment.sweeps, owners);
  if (session.options.has("voltage")) read_voltage(session, experiment);
  for (const Axis& axis : axes_)
    given.insert(given.end(), axis.targets.begin(), axis.targets.end());
  for (const auto& [owner, parameter] : given) {
    if (owner == rules_.size()) inputs.given.emplace_back(cell_->parameters[parameter].name);
  }
  const auto sweeps_protocol = [&](const Axis& axis) {
    return axis.targets.back().owner > rules_.size() + steps_.size();
  };
  if (recorded_) fixed_stimulus_ = std::make_shared<const Stimulus>(*recorded_);
  if (protocol_ != nullptr && std::none_of(axes_.begin(), axes_.end(), sweeps_protocol)) {
    fixed_stimulus_ = std::make_shared<const Stimulus>(protocol_->make(protocol_values_));
  }
  warn_of_idle_bounds(rules_, given, session);
  inputs.values = cell_values_;
  inputs.is_traced = session.options.has("trace") && session.options.flag("trace");

  for (const ChosenRule& chosen : rules_) {
    inputs.rule = chosen.rule.get();
    models_.push_back(cell_->prepare(inputs));
    const Layout layout = models_.back()->layout();
    for (const Quantity& column : inputs.is_traced ? layout.traced : layout.measures) {
      for (const Axis& axis : axes_) {
        if (axis.key != column.name) continue;
        fail("the swept key {} is also a column of the result. Write {}.{}.", quote(axis.key),
             owners[axis.targets[0].owner].prefixes[0], axis.key);
      }
    }
  }
  check_corners(session.progress);
}

void Plan::choose_source(Session& session, const Experiment& experiment, CellInputs& inputs) {
  const bool has_files = session.options.has("pre") || session.options.has("post");
  if (has_files && !experiment.protocol.empty()) {
    fail("--protocol and --pre/--post both give the spikes. Leave one out.");
  }
  if (has_files) {
    const auto is_given_voltage = [](const Setting& setting) {
      return setting.key.ends_with("clamp_mv");
    };
    const auto& [settings, sweeps] = std::tie(experiment.settings, experiment.sweeps);
    const bool has_post_side =
        session.options.has("post") || session.options.has("voltage") ||
        std::any_of(settings.begin(), settings.end(), is_given_voltage) ||
        std::any_of(sweeps.begin(), sweeps.end(), is_given_voltage) ||
        std::all_of(rules_.begin(), rules_.end(),
                    [](const ChosenRule& chosen) { return chosen.rule->is_traced_at_spikes; });
    if (experiment.cell.empty() && !(session.options.has("pre") && has_post_side)) {
      fail("--pre and --post go together. Add --{} FILE.",
           session.options.has("pre") ? "post" : "pre");
    }
    const auto& [pre_ms, post_ms] =
        session.inputs.trains(session.options.text("pre"), session.options.text("post"));
    recorded_ = RecordedTrains{pre_ms, post_ms};
  } else if (!experiment.protocol.empty() && is_own_protocol(*cell_, experiment.protocol)) {
    inputs.protocol = experiment.protocol;
  } else if (!experiment.protocol.empty() || !cell_->default_protocol.empty()) {
    protocol_ =
        &find_protocol(experiment.protocol.empty() ? cell_->default_protocol : experiment.protocol);
    protocol_values_ = Values(*protocol_);
  }
  inputs.has_stimulus = has_files || protocol_ != nullptr;

  if (!experiment.schedule.empty() && !cell_->read_steps) {
    fail("only the granule cell follows a schedule. Add --cell granule, or leave it out.");
  }
  inputs.schedule = experiment.schedule;
  if (cell_->read_steps) steps_ = cell_->read_steps(inputs);
  if (session.options.has("morphology")) {
    if (!cell_->takes_morphology) fail("--morphology needs --cell ca1. Add that, or leave it out.");
    inputs.morphology_name = session.options.text("morphology");
    inputs.morphology = [&session, name = inputs.morphology_name] {
      return session.inputs.morphology(name);
    };
  }
}

// A step answers to its kind, as in lfs.rate_hz, and the user's own also to step1, step2 and so on.
void Plan::add_steps(std::vector<Owner>& owners, std::size_t own_steps) {
  const std::size_t named_steps = steps_.size() - own_steps;
  for (std::size_t index = 0; index < steps_.size(); ++index) {
    std::vector<std::string> prefixes;
    const std::string_view kind = steps_[index].description().title;
    if (protocol_ == nullptr || protocol_->name != kind) prefixes.emplace_back(kind);
    if (index >= named_steps) prefixes.push_back(fmt::format("step{}", index - named_steps + 1));
    owners.push_back({&steps_[index], std::move(prefixes), true});
  }
}

void Plan::read_voltage(Session& session, const Experiment& experiment) {
  if (!experiment.cell.empty()) fail("--cell and --voltage both give the voltage. Leave one out.");
  for (const ChosenRule& chosen : rules_) {
    const Rule& rule = *chosen.rule;
    if (!rule.reads_voltage) {
      session.progress.warn(
          fmt::format("{} does not read voltage, so --voltage does nothing to it.", chosen.label));
    } else if (rule.places.clamp_mv &&
               !std::isnan(chosen.values.numbers()[*rule.places.clamp_mv])) {
      session.progress.warn("--voltage takes the place of clamp_mv.");
    }
  }
  voltage_ =
      std::make_shared<const VoltageTrace>(session.inputs.voltage(session.options.text("voltage")));
}

void Plan::read_sweeps(std::span<const Setting> sweeps, std::span<const Owner> owners) {
  double points = 1;
  for (const auto& [key, text] : sweeps) {
    const std::vector<Target> targets = resolve_key(key, owners);
    const auto parameter_of = [&](const Target& target) {
      return &owners[target.owner].values->description().parameters[target.parameter];
    };
    for (const Target& target : targets) {
      // Rules may accept different ranges for a key that they share.
      static_cast<void>(Sweep(*parameter_of(target), text));
      for (const Axis& earlier : axes_) {
        if (std::count(earlier.targets.begin(), earlier.targets.end(), target) > 0) {
          fail("{} is swept twice. Give all its values in one sweep.", quote(key));
        }
      }
    }
    const Parameter* const parameter = parameter_of(targets.front());
    axes_.push_back({key, parameter, targets, Sweep(*parameter, text)});
    points *= static_cast<double>(axes_.back().values.size());
  }
  if (points > limits::kSweepPoints) {
    fail("the sweeps cross to {:g} points, and the limit is {}. Use fewer values.", points,
         limits::kSweepPoints);
  }
  for (auto axis = axes_.rbegin(); axis != axes_.rend(); ++axis) {
    axis->stride = points_;
    points_ *= axis->values.size();
  }
}

// Values that do not fit together nearly always show at the ends of a sweep, and should be refused
// before hours of work.
void Plan::check_corners(Progress& progress) const {
  const std::size_t axes = std::min<std::size_t>(axes_.size(), 8);
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    for (std::uint64_t corner = 0; corner < (std::uint64_t{1} << axes); ++corner) {
      std::uint64_t index = 0;
      for_each_lane(
          corner, [&](std::size_t k) { index += (axes_[k].values.size() - 1) * axes_[k].stride; });
      const Point end = point(rule, index);
      warn_of_doubtful_use(rules_[rule], end.rule.values,
                           end.stimulus ? shortest_post_interval_ms(*end.stimulus) : 0, progress);
    }
  }
}

Point Plan::point(std::size_t rule, std::uint64_t index) const {
  return std::move(points(rule, index, 1).front());
}

std::vector<Point> Plan::points(std::size_t rule, std::uint64_t first, std::uint64_t count) const {
  std::vector<Point> made;
  made.reserve(count);
  Stimuli stimuli;
  for (std::uint64_t index = first; index < first + count; ++index)
    made.push_back(point(rule, index, stimuli));
  return made;
}

Point Plan::point(std::size_t rule, std::uint64_t index, Stimuli& stimuli) const {
  std::uint64_t protocol_index = 0;
  Values rule_values = rules_[rule].values;
  Values cell_values = cell_values_;
  std::vector<Values> steps = steps_;
  Values protocol_values = protocol_values_;
  for (const Axis& axis : axes_) {
    const Value value = axis.at(index);
    for (const auto& [owner, parameter] : axis.targets) {
      if (owner == rule) rule_values.set(parameter, value);
      if (owner == rules_.size()) cell_values.set(parameter, value);
      if (owner <= rules_.size()) continue;
      const std::size_t step = owner - rules_.size() - 1;
      (step < steps.size() ? steps[step] : protocol_values).set(parameter, value);
      if (step < steps.size()) continue;
      protocol_index += index / axis.stride % axis.values.size() * axis.stride;
    }
  }
  cell_values.check();
  Point point{{*rules_[rule].rule, std::move(rule_values), voltage_},
              std::move(cell_values),
              fixed_stimulus_,
              std::move(steps)};
  if (protocol_ != nullptr && !fixed_stimulus_) {
    auto& shared = stimuli[protocol_index];
    if (!shared) shared = std::make_shared<const Stimulus>(protocol_->make(protocol_values));
    point.stimulus = shared;
  }
  if (recorded_ && point.rule.ends_with_stimulus) {
    fail("window=stimulus needs a protocol, since recorded trains have no set end. Leave it out.");
  }
  models_[rule]->check(point);
  return point;
}

bool Plan::is_random(std::size_t rule, const Point& point) const {
  if (models_[rule]->gives_mean(point)) return false;
  return point.rule.is_random || (point.stimulus && hebbline::is_random(*point.stimulus)) ||
         models_[rule]->is_random(point);
}

std::uint64_t Plan::trials(std::size_t rule, const Point& point) const {
  return is_random(rule, point) ? trials_ : 1;
}

Table Plan::key_columns() const {
  Table table{{{"rule", Column::Kind::text, "", true}}};
  for (const Axis& axis : axes_) {
    const bool is_count = axis.parameter->kind == Parameter::Kind::count;
    const Column::Kind numeric = is_count ? Column::Kind::count : Column::Kind::number;
    table.columns.push_back({axis.key, axis.is_text() ? Column::Kind::text : numeric,
                             std::string(axis.parameter->unit), true});
  }
  return table;
}

void Plan::add_keys(Table& table, std::size_t rule, std::uint64_t index) const {
  table.columns[0].texts.push_back(rules_[rule].label);
  for (std::size_t k = 0; k < axes_.size(); ++k) {
    const Axis& axis = axes_[k];
    if (axis.is_text()) {
      table.columns[k + 1].texts.push_back(format_value(*axis.parameter, axis.at(index)));
    } else {
      table.columns[k + 1].numbers.push_back(axis.at(index).number);
    }
  }
}

std::string Plan::name_of(std::size_t rule, std::uint64_t index) const {
  std::string name = rules_[rule].label;
  for (const Axis& axis : axes_) {
    name += fmt::format("{} {}={}", &axis == axes_.data() ? " at" : ",", axis.key,
                        format_value(*axis.parameter, axis.at(index)));
  }
  return name;
}

}  // namespace hebbline
