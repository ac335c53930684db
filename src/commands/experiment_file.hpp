#pragma once

#include <span>
#include <string>
#include <string_view>

#include "formats/document/document.hpp"
#include "hebbline/experiment.hpp"

namespace hebbline {

/// The experiment that a table spells. Keys that it does not know are refused, except `other_keys`,
/// which are the caller's to read. `command` holds if the table names none. Relative paths start
/// at the table's file.
Experiment experiment_from(const Node& table, std::span<const std::string> other_keys = {},
                           std::string_view command = "run");

/// The keys that make an experiment file describe a figure too. Only `reproduce` reads them.
std::span<const std::string> figure_keys();

/// The experiment that a result or a shard carries.
Experiment stored_experiment_from(const Node& table, std::string_view command = "run");

struct ExperimentFile {
  Experiment experiment;
  Node table;

  /// `message` with the file and line in front, if it is about a name or key that the file has.
  [[nodiscard]] std::string locate(const std::string& message) const;
};

/// As read_experiment, for a file that may leave its command to the caller.
ExperimentFile read_experiment_file(const std::string& path, std::string_view command);

}  // namespace hebbline
