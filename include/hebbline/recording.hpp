#pragma once

#include <optional>
#include <string>
#include <vector>

namespace hebbline {

/// A stretch of a recording's time, which includes its start but not its stop.
struct TimeSpan {
  double start_ms, stop_ms;
  /// Of an epoch; empty if it has none.
  std::string label = {};
};

/// The spikes of one sorted unit, electrode or simulated cell.
struct Unit {
  std::string id;
  /// Finite and ascending.
  std::vector<double> times_ms = {};
  /// The sorter's verdict or the cell type, where the file has one.
  std::string label = {};
  std::string region = {};
  /// Marked as noise by the file: listed, but analysed only when asked for.
  bool is_noise = false;
  /// When its spikes can be trusted, if not throughout: ascending and apart, and the outer ends may
  /// be infinite. Other time is no silence, and analyses leave it out with the spikes that it
  /// holds.
  std::optional<std::vector<TimeSpan>> observed = {};
};

struct Recording {
  /// Who said in which unit the file counts time: itself, the custom of its format, or the user.
  enum class TimeUnit { stated, assumed, given };

  /// In the natural order of their ids (2 before 10), which are distinct.
  std::vector<Unit> units;
  std::string format = {};
  /// What the reader left out or assumed, for the user to see.
  std::vector<std::string> notes = {};
  /// Doubts that may change an answer, such as coarse times or a clock that restarts.
  std::vector<std::string> warnings = {};
  /// Those that the file itself names, in its order.
  std::vector<TimeSpan> epochs = {};
  TimeUnit time_unit = TimeUnit::stated;
};

/// What a file may leave unsaid.
struct ReadOptions {
  /// "s", "ms", "us" or "samples"; empty if the file states it. Holds over an assumed unit.
  std::string time_unit = {};
  std::optional<double> sample_rate_hz = {};
  /// Picks among the arrays, tables or sheets of a file.
  std::string variable = {};
  /// The shape of a table or matrix: "train" (all one unit), "events" (a row per spike), "columns"
  /// (a column per unit), "rows" (a row per unit) or "raster" (a count for each unit and bin).
  /// Empty if it is plain to see.
  std::string layout = {};
  /// For "events": a heading, or a position counted from 1.
  std::string time_column = {};
  /// Likewise; several, separated by commas, make ids such as "3.1".
  std::string unit_column = {};
};

/// Reads a file or folder of any supported format. Throws FileError if it cannot be opened, and
/// InputError if it is damaged, foreign or ambiguous. An empty text file is one silent unit.
Recording read_spikes(const std::string& path, const ReadOptions& options = {});

}  // namespace hebbline
