// hebbline.dw: one rule on one pair of trains, without the cost of planning an experiment.

#include <algorithm>
#include <cmath>

#include "binding.hpp"
#include "cells/cell.hpp"
#include "commands/commands.hpp"
#include "core/fail.hpp"
#include "core/moments.hpp"
#include "core/parallel.hpp"
#include "core/settings.hpp"
#include "core/text.hpp"
#include "engine/weight_warnings.hpp"
#include "playback/player.hpp"
#include "protocols/protocol.hpp"
#include "readers/readers.hpp"
#include "readers/spikes/review.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::python {
namespace {

/// Less work than this is done at once, since handing it to another thread would cost more.
constexpr double kBriefNs = 3e5;
constexpr double kTaskNs = 5e7;
constexpr std::size_t kMostJobsAtOnce = 4096;

/// A rule that has been looked up or compiled, for many calls.
struct LoadedRule {
  ChosenRule chosen;
  std::vector<std::string> notes;
  /// Null while a call has it.
  std::unique_ptr<Player> player = {};
};

LoadedRule load_rule(nb::handle name, nb::handle files) {
  std::vector<std::string> notes;
  const Context context{.on_note = [&](const std::string& note) { notes.push_back(note); }};
  Session session(find_command("run"), {.files = texts_from(files)}, context, file_readers());
  ChosenRule chosen = choose_rule(session, text_from(name));
  return {std::move(chosen), std::move(notes)};
}

nb::dict describe_rule(const LoadedRule& loaded) {
  const Rule& rule = *loaded.chosen.rule;
  nb::list parameters;
  for (std::size_t index = 0; index < rule.parameters.size(); ++index) {
    const Parameter& parameter = rule.parameters[index];
    const Value value = loaded.chosen.values.at(index);
    const bool is_choice = parameter.kind == Parameter::Kind::choice;
    const bool has_bounds = parameter.fit.low != parameter.fit.high;
    parameters.append(nb::make_tuple(
        to_python(parameter.name),
        is_choice ? to_python(format_value(parameter, value)) : nb::float_(value.number),
        to_python(parameter.unit), to_python(format_range(parameter)),
        has_bounds ? parameter.fit.low : kMissing, has_bounds ? parameter.fit.high : kMissing,
        to_python(parameter.help)));
  }
  nb::dict presets;
  for (const Preset& preset : rule.presets)
    presets[to_python(preset.name)] = to_python(preset.help);
  nb::list notes;
  for (const std::string& note : loaded.notes) notes.append(to_python(note));
  nb::dict page;
  page["title"] = to_python(rule.title);
  page["citation"] = to_python(rule.citation);
  page["equations"] = to_python(rule.equations);
  page["parameters"] = parameters;
  page["presets"] = presets;
  page["notes"] = notes;
  return page;
}

bool is_number(nb::handle value) {
  return PyFloat_Check(value.ptr()) || PyLong_CheckExact(value.ptr());
}

/// The times of a list of numbers or of a plain array of doubles. Nothing for any other object,
/// which may carry a unit. This is several times quicker than NumPy's conversions.
std::optional<std::vector<double>> plain_times(nb::handle train) {
  std::vector<double> times_ms;
  if (PyList_CheckExact(train.ptr())) {
    times_ms.reserve(nb::len(train));
    for (const nb::handle time : nb::borrow<nb::list>(train)) {
      if (!is_number(time) || !nb::try_cast(time, times_ms.emplace_back())) return std::nullopt;
    }
    return times_ms;
  }
  if (std::string_view(Py_TYPE(train.ptr())->tp_name) != "numpy.ndarray") return std::nullopt;
  Py_buffer view{};
  if (PyObject_GetBuffer(train.ptr(), &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0) {
    PyErr_Clear();
    return std::nullopt;
  }
  const std::unique_ptr<Py_buffer, void (*)(Py_buffer*)> release(&view, PyBuffer_Release);
  if (view.ndim != 1 || std::string_view(view.format) != "d") return std::nullopt;
  const auto* const first = static_cast<const double*>(view.buf);
  return std::vector(first, first + view.shape[0]);
}

/// NumPy's own float passes for an array too.
bool is_scalar(nb::handle value) { return is_number(value) || !nb::ndarray_check(value); }

/// A simulation for each element of the arrays among the parameters, or one if there is none.
class Points {
 public:
  Points(const ChosenRule& chosen, std::vector<double> pre_ms, std::vector<double> post_ms,
         const nb::dict& parameters, nb::handle trials, nb::handle seed)
      : chosen_(chosen), motif_(*find_motif()) {
    trains_.units.reserve(2);
    trains_.units.push_back({"post_ms", std::move(post_ms)});
    trains_.units.push_back({"pre_ms", std::move(pre_ms)});
    // A motif of a few spikes is as it was meant, and an optimiser may play it a million times.
    const bool is_recorded =
        trains_.units[0].times_ms.size() + trains_.units[1].times_ms.size() > 20;
    if (is_recorded) spikes::review_order(trains_, "dw");
    spikes::finish(trains_, "dw");
    if (is_recorded) spikes::review_trains(trains_, "dw");
    for (const std::string& doubt : trains_.warnings) warn(doubt);
    warn_if_seconds(trains_);
    if (!trials.is_none()) trials_ = parse_trials(text_from(nb::str(trials)), "trials");
    if (!seed.is_none()) seed_ = parse_seed(text_from(nb::str(seed)), "seed");
    if (parameters.size() == 0) return;
    for (const auto [key, value] : parameters) set(text_from(key), value);
    if (!is_motif_) return;
    for (const Unit& side : trains_.units) {
      motif_.set(motif_.description().index_of(side.id),
                 {0, std::make_shared<const std::vector<double>>(side.times_ms)});
    }
  }

  [[nodiscard]] std::size_t size() const { return arrays_.empty() ? 1 : arrays_[0].values.size(); }
  [[nodiscard]] bool has_arrays() const { return !arrays_.empty(); }

  struct Point {
    RuleSetup rule;
    Stimulus stimulus;
    std::uint64_t trials;
    Moments dw = {};

    [[nodiscard]] double cost_ns() const {
      return hebbline::cost_ns(rule, stimulus) * static_cast<double>(trials);
    }
  };

  [[nodiscard]] Point at(std::size_t index) const {
    Values rule_values = chosen_.values;
    Values motif = is_motif_ ? motif_ : Values();
    for (const auto& [target, values] : arrays_) {
      (target.owner == 0 ? rule_values : motif).set(target.parameter, {values[index]});
    }
    RuleSetup rule(*chosen_.rule, std::move(rule_values));
    if (rule.ends_with_stimulus && !is_motif_) {
      fail("window=stimulus needs repeats and repeat_hz, since bare trains have no set end.");
    }
    const std::uint64_t trials = rule.is_random ? trials_ : 1;
    // The units are in the order of their names.
    const RecordedTrains bare{trains_.units[1].times_ms, trains_.units[0].times_ms};
    return {std::move(rule), is_motif_ ? find_motif()->make(motif) : Stimulus(bare), trials};
  }

  /// Means are taken in the order of the trials, as `run` takes them.
  void play(std::span<Point> points, Player& player, const Listener& listener) const {
    std::vector<Job> jobs;
    std::vector<Moments*> means;
    const auto flush = [&] {
      std::vector<double> dw(jobs.size());
      player.play(jobs, dw, listener);
      for (std::size_t k = 0; k < dw.size(); ++k) means[k]->add(dw[k]);
      jobs.clear();
      means.clear();
    };
    for (Point& point : points) {
      for (std::uint64_t trial = 0; trial < point.trials; ++trial) {
        jobs.push_back({&point.rule, &point.stimulus, {seed_, trial}});
        means.push_back(&point.dw);
        if (jobs.size() == kMostJobsAtOnce) flush();
      }
    }
    flush();
  }

 private:
  struct Array {
    Target target;
    std::vector<double> values;
  };

  static const Protocol* find_motif() {
    static const Protocol& motif = find_protocol("motif");
    return &motif;
  }

  void set(const std::string& key, nb::handle value) {
    const auto of_rule = chosen_.rule->find(key);
    const auto of_motif = find_motif()->find(key);
    if (of_rule.has_value() != of_motif.has_value()) {
      return set(of_rule ? Target{0, *of_rule} : Target{1, *of_motif}, value);
    }
    std::vector<Owner> owners = owners_of({&chosen_, 1});
    owners.push_back({&motif_, {"protocol", "motif"}});
    for (const Target& target : resolve_key(key, owners)) set(target, value);
  }

  void set(const Target& target, nb::handle value) {
    Values& values = target.owner == 0 ? chosen_.values : motif_;
    const Parameter& parameter = values.description().parameters[target.parameter];
    is_motif_ = is_motif_ || target.owner != 0;
    if (parameter.kind == Parameter::Kind::times) fail("{} is given twice.", parameter.name);
    if (nb::isinstance<nb::str>(value) || parameter.kind == Parameter::Kind::choice) {
      values.set(target.parameter, parse_value(parameter, text_from(nb::str(value))));
    } else if (double number = 0; is_scalar(value) && nb::try_cast(value, number)) {
      check_number(parameter, number);
      values.set(target.parameter, {number});
    } else {
      arrays_.push_back({target, numbers_from(value)});
      for (const double each : arrays_.back().values) check_number(parameter, each);
      if (arrays_.back().values.size() != size()) fail("the arrays differ in length.");
    }
  }

  ChosenRule chosen_;
  Values motif_;
  bool is_motif_ = false;
  Recording trains_;
  std::vector<Array> arrays_;
  std::uint64_t trials_ = imposed_spikes().default_trials;
  std::uint64_t seed_ = Experiment().seed;
};

/// `range` may hold the first points already.
void play_range(const Points& points, std::size_t first, std::span<double> dw, Player& player,
                const Listener& listener, std::vector<Points::Point> range = {}) {
  range.reserve(dw.size());
  for (std::size_t k = range.size(); k < dw.size(); ++k) range.push_back(points.at(first + k));
  points.play(range, player, listener);
  for (std::size_t k = 0; k < dw.size(); ++k) dw[k] = range[k].dw.mean();
}

void play_here(const Points& points, std::vector<Points::Point> first, std::span<double> dw,
               LoadedRule& rule) {
  // A signal's handler may call dw again, so the player is taken, not borrowed.
  std::unique_ptr<Player> player =
      rule.player ? std::move(rule.player) : std::make_unique<Player>();
  play_range(points, 0, dw, *player, {[] {
               if (PyErr_CheckSignals() != 0) throw nb::python_error();
             }},
             std::move(first));
  rule.player = std::move(player);
}

void play_in_parallel(const Points& points, std::span<double> dw, double point_ns,
                      const Context& context) {
  Progress progress(context);
  progress.expect(static_cast<double>(dw.size()));
  with_threads(context.threads, [&] {
    const std::size_t fair = dw.size() / static_cast<std::size_t>(usable_threads()) + 1;
    const auto quick = static_cast<std::size_t>(kTaskNs / point_ns) + kMostLanes;
    const std::size_t size = std::min({fair, quick, kMostJobsAtOnce});
    parallel_for((dw.size() + size - 1) / size, [&](std::size_t task) {
      const std::size_t count = std::min(size, dw.size() - task * size);
      Player player;
      play_range(points, task * size, dw.subspan(task * size, count), player,
                 {[&] { progress.advance(0); }});
      progress.advance(static_cast<double>(count));
    });
  });
}

/// An optimiser should be able to step into bad parameters and out again, so they give NaN.
void review(std::vector<double>& dw, const ChosenRule& chosen) {
  if (chosen.rule->take_warnings) {
    for (const std::string& warning : chosen.rule->take_warnings()) warn(warning);
  }
  if (std::all_of(dw.begin(), dw.end(), [](double value) { return std::abs(value) <= 1; })) return;
  const auto is_lost = [](double value) { return !std::isfinite(value); };
  if (std::any_of(dw.begin(), dw.end(), is_lost)) {
    std::replace_if(dw.begin(), dw.end(), is_lost, kMissing);
    warn(fmt::format(
        "{} gives NaN where its weight overflowed, or a time constant is too short to integrate.",
        chosen.shown()));
  }
  const Context context{.on_warning = [](const std::string& message) { warn(message); }};
  Progress progress(context);
  const Table rows{{{.name = "rule", .texts = std::vector<std::string>(dw.size(), chosen.label)},
                    {.name = "dw", .numbers = dw}}};
  warn_of_impossible_weights(rows, {&chosen, 1}, progress);
}

/// None if either train is not plain, for the caller to convert it.
nb::object change(LoadedRule& rule, nb::handle pre, nb::handle post, const nb::dict& parameters,
                  nb::handle trials, nb::handle seed, int threads, bool quiet) {
  std::optional<std::vector<double>> pre_ms = plain_times(pre);
  std::optional<std::vector<double>> post_ms = plain_times(post);
  if (!pre_ms || !post_ms) return nb::none();
  const Points points(rule.chosen, std::move(*pre_ms), std::move(*post_ms), parameters, trials,
                      seed);
  std::vector<double> dw(points.size());
  if (dw.empty()) return to_python(std::move(dw));
  std::vector<Points::Point> first;
  first.push_back(points.at(0));
  const double point_ns =
      std::max(first[0].cost_ns(), dw.size() > 1 ? points.at(dw.size() - 1).cost_ns() : 0);
  if (point_ns * static_cast<double>(dw.size()) < kBriefNs) {
    play_here(points, std::move(first), dw, rule);
  } else {
    watch({.threads = threads}, quiet,
          [&](const Context& context) { play_in_parallel(points, dw, point_ns, context); });
  }
  review(dw, rule.chosen);
  return points.has_arrays() ? to_python(std::move(dw)) : nb::float_(dw[0]);
}

}  // namespace

void bind_dw(nb::module_& module) {
  using nb::arg;
  nb::class_<LoadedRule>(module, "LoadedRule")
      .def("describe", describe_rule)
      .def("dw", change, arg().none(), arg().none(), arg(), arg().none(), arg().none(), arg(),
           arg());
  module.def("load_rule", load_rule);
}

}  // namespace hebbline::python
