#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cells/ca1/swc.hpp"
#include "hebbline/experiment.hpp"
#include "hebbline/figure.hpp"
#include "hebbline/table.hpp"
#include "protocols/stimulus.hpp"
#include "rules/rule.hpp"

namespace hebbline {

/// One point of a sweep, with every value settled.
struct Point {
  RuleSetup rule;
  Values cell;
  /// Null if the cell makes its own input. Points that differ only in other things share it.
  std::shared_ptr<const Stimulus> stimulus;
  /// Of the cell's schedule, if it has one.
  std::vector<Values> steps = {};
};

struct Trial {
  const Point* point;
  RandomKey key;
};

/// What a model reports for each trial.
struct Layout {
  /// The first is dw.
  std::vector<Quantity> measures = {{"dw"}};
  /// If a trial gives several rows: the column that tells them apart, and their names.
  std::string_view part_column = {};
  std::vector<std::string> parts = {};
  /// What a trace reports at each time, for each part.
  std::vector<Quantity> traced = {};
  /// How many of the first measures get a standard error.
  std::size_t measures_with_error = 1;
};

/// A cell's shape, coloured by the dw that a synapse would have at each place.
struct Dendrites {
  Segments tree;
  /// Where the trunk is at a distance from the soma.
  std::function<std::pair<double, double>(double um)> on_trunk;
  /// That of the synapse which was asked about.
  double distance_um;
};

inline constexpr std::size_t kMostRasterSpikes = 200'000;

/// Call it often. It throws if the user has asked to stop.
struct Poll {
  std::function<void(double)> report;

  /// A long simulation tells how many trials' worth it has done since it last told.
  void operator()(double trials = 0) const { report(trials); }
};

/// A cell with one rule, ready to run. The engine sweeps, threads, averages and tabulates; the
/// model puts the trials that it is handed into lanes. Its methods may run on several threads at
/// once, and a trial's numbers must not depend on which others come with it.
class Model {
 public:
  virtual ~Model() = default;

  [[nodiscard]] virtual Layout layout() const = 0;
  /// Throws InputError if the point cannot be run.
  virtual void check(const Point& /*point*/) const {}
  /// Whether trials differ, apart from any randomness of the rule or the stimulus.
  [[nodiscard]] virtual bool is_random(const Point& /*point*/) const { return false; }
  /// Whether `simulate` gives the exact mean over all trials, however random they are.
  [[nodiscard]] virtual bool gives_mean(const Point& /*point*/) const { return false; }
  /// Roughly, for one trial among many.
  [[nodiscard]] virtual double cost_ns(const Point& point) const = 0;
  /// How many trials it takes to keep the lanes full, or to share work between points. Tasks and
  /// parts are made at least this large where there are enough.
  [[nodiscard]] virtual std::size_t best_batch() const { return kMostLanes; }
  /// Whether `simulate` divides its trials among threads itself, to keep together those that share.
  [[nodiscard]] virtual bool uses_threads() const { return false; }

  /// Fills results[trial][part][measure]. A dw that is not finite makes the run fail.
  virtual void simulate(std::span<const Trial> trials, std::span<double> results,
                        const Poll& poll) const = 0;

  /// The times of a trace. The key is that of the first trial.
  [[nodiscard]] virtual std::vector<double> sample_times_ms(const Trial& trial) const = 0;
  /// Fills results[trial][sample][part][traced quantity], for trials of one point. If `spikes` is
  /// not null, adds the trains of the first trial to it, for a raster.
  virtual void trace(std::span<const Trial> trials, std::span<const double> times_ms,
                     std::span<double> results, std::vector<Unit>* spikes,
                     const Poll& poll) const = 0;

  /// The measure that a figure of these results shows.
  [[nodiscard]] virtual std::string measure_to_draw(const Table& /*table*/) const { return "dw"; }
  /// The final weight of each synapse, if the cell has a population of them.
  [[nodiscard]] virtual std::vector<double> final_weights(const Trial& /*trial*/,
                                                          const Poll& /*poll*/) const {
    return {};
  }
  /// The dw all over the cell, if it has a shape.
  [[nodiscard]] virtual std::optional<Dendrites> dendrites(const Trial& /*trial*/,
                                                           const Poll& /*poll*/) const {
    return std::nullopt;
  }
};

/// What an experiment gives a cell beside its values.
struct CellInputs {
  const Rule* rule = nullptr;
  /// One of Cell::protocols, or empty.
  std::string protocol = {};
  std::vector<std::vector<Setting>> schedule = {};
  /// The name of an SWC file, empty if there is none, and what reads it.
  std::string morphology_name = {};
  std::function<Swc()> morphology = {};
  /// The names of the cell's parameters that the user has set or swept.
  std::vector<std::string> given = {};
  /// Whether the points will have a stimulus.
  bool has_stimulus = false;
  /// The cell's values before any sweep.
  Values values = {};
  /// Whether time courses are wanted in place of end results.
  bool is_traced = false;
  std::function<void(const std::string&)> warn = {};
  std::function<void(const std::string&)> note = {};

  [[nodiscard]] bool gives(std::string_view key) const;
};

/// A source of postsynaptic spikes or voltage.
struct Cell : Description {
  /// Throws InputError if the cell cannot use these inputs.
  std::function<std::unique_ptr<Model>(const CellInputs&)> prepare = {};
  std::string_view default_rule = {};
  /// An ordinary protocol that drives the cell if the experiment names no source of spikes.
  std::string_view default_protocol = {};
  /// Protocols that only this cell has, by name and help.
  std::vector<Preset> protocols = {};
  /// Where anything is random and the user does not say.
  std::uint64_t default_trials = 100;
  /// If it follows a schedule: the values of each step, whose description has its kind as title.
  std::function<std::vector<Values>(const CellInputs&)> read_steps = {};
  bool takes_morphology = false;
};

std::span<const Cell> cells();
/// Throws InputError with the nearest names.
const Cell& find_cell(std::string_view name);
/// Stands in for a cell when both trains are imposed.
const Cell& imposed_spikes();

/// Adds a spike to a train for a figure, unless it already has more than a figure can show.
void add_to_raster(std::vector<double>& times_ms, double time_ms);

/// Times from `from_ms` to `to_ms`, both included, at multiples of the step between them. A step of
/// kMissing picks a round one. Throws InputError if there would be too many.
std::vector<double> sample_grid_ms(double from_ms, double to_ms, double step_ms);

}  // namespace hebbline
