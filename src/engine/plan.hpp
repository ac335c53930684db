#pragma once

#include "cells/cell.hpp"
#include "engine/choices.hpp"
#include "engine/sweep.hpp"
#include "protocols/protocol.hpp"

namespace hebbline {

/// An experiment with its names resolved and checked: rules, crossed with the points of a sweep.
class Plan {
 public:
  /// The session supplies files and takes messages. Throws InputError for a bad experiment.
  explicit Plan(Session& session) : Plan(session, session.experiment, imposed_spikes()) {}
  /// For a command that completes the experiment, and has its own stand-in for a cell.
  Plan(Session& session, const Experiment& experiment, const Cell& stand_in);

  [[nodiscard]] std::span<const ChosenRule> rules() const { return rules_; }
  [[nodiscard]] const Model& model(std::size_t rule) const { return *models_[rule]; }
  /// For each rule.
  [[nodiscard]] std::uint64_t points() const { return points_; }
  /// Throws InputError if the values at this point do not fit together.
  [[nodiscard]] Point point(std::size_t rule, std::uint64_t index) const;
  /// Consecutive points, which share their stimuli as far as they can.
  [[nodiscard]] std::vector<Point> points(std::size_t rule, std::uint64_t first,
                                          std::uint64_t count) const;

  [[nodiscard]] bool is_random(std::size_t rule, const Point& point) const;
  /// 1 unless the point is random.
  [[nodiscard]] std::uint64_t trials(std::size_t rule, const Point& point) const;
  [[nodiscard]] RandomKey key(std::uint64_t trial) const { return {seed_, trial}; }

  /// Empty columns for the rule and each swept key.
  [[nodiscard]] Table key_columns() const;
  /// Adds a point's keys to the first columns of a table that began as key_columns().
  void add_keys(Table& table, std::size_t rule, std::uint64_t index) const;
  /// Names a point in a message, as in "cd at lag_ms=5".
  [[nodiscard]] std::string name_of(std::size_t rule, std::uint64_t index) const;

 private:
  struct Axis {
    std::string key;
    const Parameter* parameter;
    std::vector<Target> targets;
    Sweep values;
    /// How many points pass before the value changes.
    std::uint64_t stride = 1;

    [[nodiscard]] bool is_text() const {
      return parameter->kind == Parameter::Kind::choice ||
             (parameter->kind == Parameter::Kind::times && !values.is_range());
    }
    [[nodiscard]] Value at(std::uint64_t index) const {
      return values[index / stride % values.size()];
    }
  };

  using Stimuli = std::map<std::uint64_t, std::shared_ptr<const Stimulus>>;

  [[nodiscard]] Point point(std::size_t rule, std::uint64_t index, Stimuli& stimuli) const;
  void choose_source(Session& session, const Experiment& experiment, CellInputs& inputs);
  void add_steps(std::vector<Owner>& owners, std::size_t own_steps);
  void read_sweeps(std::span<const Setting> sweeps, std::span<const Owner> owners);
  void read_voltage(Session& session, const Experiment& experiment);
  void check_corners(Progress& progress) const;

  const Cell* cell_ = nullptr;
  Values cell_values_;
  std::vector<Values> steps_;
  std::vector<ChosenRule> rules_;
  const Protocol* protocol_ = nullptr;
  Values protocol_values_;
  std::optional<RecordedTrains> recorded_;
  /// Null if the protocol is swept.
  std::shared_ptr<const Stimulus> fixed_stimulus_;
  std::shared_ptr<const VoltageTrace> voltage_;
  std::vector<Axis> axes_;
  std::vector<std::unique_ptr<Model>> models_;
  std::uint64_t points_ = 1;
  std::uint64_t trials_ = 1;
  std::uint64_t seed_;
};

}  // namespace hebbline
