#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/session.hpp"
#include "protocols/stimulus.hpp"
#include "readers/measurements/data_set.hpp"

namespace hebbline {

/// Every built-in set, by name. `--data all` is fewer: those that the rules' papers fitted.
std::span<const DataSet> built_in_data();
/// The CSV of a built-in set, if there is one of this name.
std::optional<std::string_view> built_in_table(std::string_view name);

/// The declaration of --data.
Option data_option();
/// --data and --where, and then `options`.
std::vector<Option> with_data_options(std::vector<Option> options);

/// Least squares weighs rows by 1/sem, so it refuses a sem of 0 and warns of a missing one.
enum class Inference { least_squares, posterior };

/// The sets that --data names, with the rows that --where picks and that have an outcome. Their
/// caveats go to the user.
std::vector<DataSet> choose_data(Session& session, Inference inference = Inference::least_squares);
/// The built-in set or file of this name as a list of protocols, whose outcomes may be missing.
DataSet choose_protocols(Session& session, const std::string& name);

/// The spikes of a row. An InputError names the set and the line.
Motif motif_of(const DataSet& data, const Measurement& row);

/// The rows of one or more data sets, ready to be fitted together.
struct Observations {
  explicit Observations(std::span<const DataSet> sets);

  /// The sum of squared, weighted misses; infinite if a prediction that counts is not finite.
  [[nodiscard]] double cost(std::span<const double> dw) const;
  /// Their mean, which for weighted rows is the error E of Albers et al.
  [[nodiscard]] double error(std::span<const double> dw) const;
  /// The weighted miss of one row.
  [[nodiscard]] double miss(std::size_t row, double dw) const {
    return weight[row] == 0 ? 0 : weight[row] * (dw - change[row]);
  }

  std::vector<Stimulus> motifs;
  std::vector<double> change;
  /// 1/sem, or 1 throughout unless every row has a sem. 0 holds a row out.
  std::vector<double> weight;
  bool is_weighted = true;
};

}  // namespace hebbline
