#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/choices.hpp"
#include "protocols/stimulus.hpp"
#include "readers/measurements/data_set.hpp"

namespace hebbline {

/// The experiments to forecast, a row for each.
struct Questions {
  std::string title;
  std::vector<Stimulus> stimuli = {};
  /// Of the planned experiments.
  std::vector<double> sems = {};
  /// Empty unless the forecasts are to be scored against them.
  std::vector<double> outcomes = {};
  /// The columns that tell the rows apart.
  Table keys = {};
  /// If they came as a table.
  std::optional<DataSet> table = {};
  /// With one swept key: the protocol at another value of it, if there is one.
  std::function<std::optional<Stimulus>(double)> along = {};
  /// Recorded spikes that repeat no motif, unlike every measured protocol.
  bool is_irregular = false;
  /// The settings that are left for the rules.
  std::vector<Setting> rule_settings = {};
};

Questions ask_protocol(const Experiment& experiment, std::vector<ChosenRule> rules, double sem);
/// `sem` serves the rows that have none.
Questions ask_table(DataSet table, double sem, bool is_scored);
Questions ask_recording(const RecordedTrains& trains, double sem);

}  // namespace hebbline
