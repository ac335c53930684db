#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/inputs.hpp"
#include "protocols/stimulus.hpp"
#include "readers/measurements/data_set.hpp"

namespace hebbline {

/// Every built-in set, by name. `--data all` is fewer: those that the rules' papers fitted.
std::span<const DataSet> built_in_data();
/// The CSV of a built-in set, if there is one of this name.
std::optional<std::string_view> built_in_table(std::string_view name);

/// --data and --where, and then `options`.
std::vector<Option> with_data_options(std::vector<Option> options);

/// Least squares weighs rows by 1/sem, so it refuses a sem of 0 and warns of a missing one.
enum class Inference { least_squares, posterior };

/// The built-in sets or files of these names, with the rows that `where` picks and that have an
/// outcome. Their caveats go to the user.
std::vector<DataSet> read_data(const std::vector<std::string>& given,
                               const std::vector<std::string>& where, Inference inference,
                               Inputs& inputs, const Experiment& experiment, Progress& progress);
/// The built-in set or file of this name as a list of protocols, whose outcomes may be missing.
DataSet read_protocols(const std::string& name, Inputs& inputs, const Experiment& experiment,
                       Progress& progress);

/// The spikes of a row. An InputError names the set and the line.
Motif motif_of(const DataSet& data, const Measurement& row);

}  // namespace hebbline
