#pragma once

#include <array>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "commands/reproduce/measures.hpp"
#include "formats/document/document.hpp"
#include "hebbline/result.hpp"

namespace hebbline::reproduce {

/// The results of a figure's runs, by their names. Figures may share one.
using Results = std::map<std::string, std::shared_ptr<const Result>>;

/// The run that the top of a figure file describes.
inline constexpr std::string_view kMainRun = "main";

/// A value, with the row of the run's table that holds its keys.
struct Sample {
  std::size_t row;
  double value;
  double error = 0;
};

/// What a selection yields: a sample for each combination of the keys that are left.
struct Samples {
  const Table* table;
  std::vector<const Column*> keys;
  std::vector<Sample> all;

  /// Removes the key that `axis` stands for, and groups the samples by the others. Each group is
  /// in the order of `axis`.
  std::vector<std::vector<Sample>> take_curves(const Column& axis);
  /// For each of these, the values of the keys in which they differ.
  [[nodiscard]] std::vector<std::string> labels_of(std::span<const Sample> some) const;
};

/// Numbers from a run's table: one column of some rows, perhaps reduced by measures.
class Selection {
 public:
  /// Reads those of `keys()` that the table has, and leaves the others to the caller.
  explicit Selection(Node table);
  static std::vector<std::string> keys();

  [[nodiscard]] const std::string& run() const { return run_; }
  /// Its own run, and those that it is compared with.
  [[nodiscard]] std::vector<std::string> runs() const;
  /// Throws InputError, with the file and line, if the run has no such column or rows.
  [[nodiscard]] Samples operator()(const Results& results) const;

 private:
  struct Step {
    /// Empty for all rows at once.
    std::string axis;
    const Measure* measure;
  };

  [[nodiscard]] Samples chosen_rows(const Table& table) const;
  void keep_rows(Samples& samples, const Node& condition, bool matching) const;
  void reduce(Samples& samples, const Step& step) const;
  void combine(Samples& samples, const Samples& other, double (*operation)(double, double)) const;

  Node table_;
  std::string run_;
  std::vector<Step> steps_;
  double level_ = 0;
  std::shared_ptr<const Selection> minus_, per_;
};

/// Refuses `place` if the table has no such column.
const Column& column_of(const Table& table, const std::string& name, const Node& place);
/// `own`, with the members of `defaults` that it lacks and that are among `keys`. The members of
/// `where` are inherited one by one.
Node inherit(Node own, const Node& defaults, std::span<const std::string> keys);
/// The text of a member, or `fallback` without it.
std::string text_of(const Node& table, std::string_view key, std::string_view fallback = {});
/// Likewise for a member that is true or false.
bool switch_of(const Node& table, std::string_view key, bool fallback = false);
double number_of(const Node& table, std::string_view key, double fallback);
/// The items of a member; none without it.
std::span<const Node> items_of(const Node& table, std::string_view key);
/// Refuses anything but a list of two numbers.
std::array<double, 2> pair_of(const Node& list);

}  // namespace hebbline::reproduce
