#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>

#include "hebbline/result.hpp"

namespace hebbline {

using MakePart = std::function<Table(std::size_t)>;
using TakePart = std::function<void(const Table&)>;

class Session;

/// What lets a run of a divisible command be large. By default it stays in one process and its
/// rows in memory.
struct Route {
  /// In place of threads alone: finds each part in a process, a checkpoint or a shard.
  std::function<void(Session&, std::size_t parts, const MakePart&, const TakePart&)> distribute =
      {};
  std::size_t sharers = 1;
  /// Gets the rows in place of the result's table, unless a figure needs them all.
  std::function<void(const Experiment&, const Table&)> stream = {};
  /// How many parts the checkpoint or shards of an earlier run count; 0 if there are none.
  std::size_t stored_parts = 0;
  /// Whether that run began under version 0.1, whose `all` had fewer rules.
  bool is_of_first_release = false;
  /// Whether the rows only go to a screen, where a ranked table shows its top alone.
  bool is_screen = false;
};

/// The rows, the figure and the document that a run makes.
class Output {
 public:
  Output(Session& session, Result& result, Route route)
      : session_(session), result_(result), route_(std::move(route)) {}

  /// Adds rows in numbered parts, which run in parallel. A part's rows must depend on its number
  /// alone, and should take about a second at most. `review` sees each part in order.
  void make_rows(std::size_t parts, const MakePart& make, const TakePart& review = {});
  /// Likewise, for parts that are not yet rows: `take` gets them in order, and adds the rows. Since
  /// a part may come from a file or another process, `make` must have no effect but its table.
  void make_parts(std::size_t parts, const MakePart& make, const TakePart& take);
  /// How many processes share the parts. There should be as many parts at least, but no row may
  /// depend on it.
  [[nodiscard]] std::size_t sharers() const { return route_.sharers; }
  [[nodiscard]] std::size_t stored_parts() const { return route_.stored_parts; }
  [[nodiscard]] bool is_of_first_release() const { return route_.is_of_first_release; }
  void add_rows(const Table& rows);
  /// Says that rows matter by the magnitude of this column, which lets a screen leave out the rest.
  void rank_rows(std::string column) { ranked_by_ = std::move(column); }
  /// A table with the column `rule` then ends in the column `preset`.
  void name_preset(const std::string& rule, std::string preset) {
    presets_[rule] = std::move(preset);
  }
  [[nodiscard]] const Table& table() const { return result_.table; }

  /// Whether the user wants a figure.
  [[nodiscard]] bool draws() const;
  void set_figure(Figure figure) { result_.figure = std::move(figure); }
  /// The text of the file that Command::document announces.
  void set_document(std::string text);

  /// Takes the result away.
  Result finish();

 private:
  void keep_top_rows();
  void add_presets(Table& rows) const;

  Session& session_;
  Result& result_;
  Route route_;
  std::string ranked_by_;
  std::map<std::string, std::string> presets_;
};

}  // namespace hebbline
