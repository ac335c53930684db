#pragma once

// What the experimenter does to the granule cell's pathways, and when.

#include "cells/granule/parameters.hpp"

namespace hebbline::granule {

/// One entry of a schedule. Its pulses come in trains, and its trains in bursts.
struct Step {
  enum class Kind { hfs, lfs, pulses, test, block, spikes };

  Kind kind = Kind::pulses;
  /// None for spikes, whose pulses make the cell itself fire.
  Pathways pathways = 0;
  double start_ms = 0;
  /// Of the step's window, which does not include this time.
  double end_ms = kInfinity;
  double pulses = 0, trains = 1, bursts = 1;
  double pulse_interval_ms = 0, train_interval_ms = 0, burst_interval_ms = 0;
  /// If not empty, the pulses after a train's start, in place of regular ones.
  std::vector<double> times_ms = {};
  /// kMissing leaves it to the cell's parameters.
  double intensity = kMissing;

  /// The millisecond in which a pulse falls, counting from 0; infinite after the last.
  [[nodiscard]] double pulse_ms(double index) const;
  /// The first millisecond after the train that holds this pulse.
  [[nodiscard]] double train_end_ms(double index) const;
};

using Schedule = std::vector<Step>;

/// The millisecond in which a time falls, even if rounding has left it just short of that one.
double millisecond_of(double time_ms);

/// From names such as "mpp comas", "pp" or "all". Throws InputError for any other.
Pathways parse_pathways(std::string_view names);

/// The paper's protocols. Their settings are schedules, with `;` between the steps.
std::vector<Preset> named_schedules();

/// The steps of the named protocol, if there is one, and then the user's own, as they are written.
class WrittenSchedule {
 public:
  /// Throws InputError with the number of a bad step.
  explicit WrittenSchedule(const CellInputs& inputs);

  /// Those of each step, which may be set and swept.
  [[nodiscard]] const std::vector<Values>& values() const { return values_; }
  /// Throws InputError if the point's values make a bad step.
  [[nodiscard]] Schedule at(const Point& point) const;

 private:
  void add(std::span<const Setting> settings);
  [[noreturn]] void refuse(std::size_t index, const char* problem) const;

  std::vector<Step> blanks_;
  std::vector<Values> values_;
  std::size_t named_steps_;
};

}  // namespace hebbline::granule
